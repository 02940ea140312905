#include "dsp/design/solve/equations.h"

#include <cblas.h>
#include <lapacke.h>

#include "dsp/base/complex.h"
#include "dsp/design/programme/normal.h"

size_t sz_equations_work_bytes(const sz_problem *problem)
{
    return sizeof(double complex) * (problem->speakers + 1) * (problem->speakers + 1);
}

sz_status sz_store_equations(const sz_problem *problem, const sz_bin *bin, int index, void *work,
                             const sz_spectra *spectra, sz_error *error)
{
    const int n = problem->speakers;
    const sz_point_weights weights = sz_problem_weights(problem);
    /* BLAS sees H's transpose, and so makes R's conjugate: r[j * n + i] is conj(R[i][j]). */
    double complex *r = work;
    cblas_zherk(CblasColMajor, CblasLower, CblasNoTrans, n, problem->bright, weights.bright, bin->h,
                n, 0, r, n);
    cblas_zherk(CblasColMajor, CblasLower, CblasNoTrans, n, problem->dark, weights.dark,
                bin->h + problem->bright * n, n, 1, r, n);
    double trace = 0;
    for (int l = 0; l < n; l++)
        trace += creal(r[l * n + l]);
    for (int l = 0; l < n; l++) {
        r[l * n + l] += fmax(bin->lambda, sz_least_loading(trace));
        if (bin->bright_variance)
            r[l * n + l] +=
                weights.bright * bin->bright_variance[l] + weights.dark * bin->dark_variance[l];
    }
    for (int i = 0; i < n; i++) {
        double complex side = 0;
        for (int m = 0; m < problem->bright; m++)
            side += weights.bright * sz_product(conj(bin->h[m * n + i]), bin->target[m]);
        spectra->sides[i * sz_spectra_stride(spectra->grid) + index] = (float complex)side;
    }
    if (LAPACKE_zpotrf_work(LAPACK_COL_MAJOR, 'L', n, r, n) != 0)
        return sz_fail(error, "the transfer functions give a singular system: raise design.lambda");
    float *factor = spectra->factors + sz_factor_offset(n, index);
    for (int i = 0; i < n; i++)
        for (int j = 0; j <= i; j++, factor += 2 * SZ_FACTOR_BINS) {
            const double root = creal(r[j * n + j]);
            factor[0] = (float)(j < i ? creal(r[j * n + i]) / root : root * root);
            factor[SZ_FACTOR_BINS] =
                (float)(j < i ? -cimag(r[j * n + i]) / root : 1 / (root * root));
        }
    return SZ_OK;
}
