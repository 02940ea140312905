#include "dsp/design/methods/eigenbasis.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

#include "dsp/base/complex.h"
#include "dsp/design/programme/normal.h"

enum {
    LAPACK_BLOCK = 34 /* workspace for each row of a matrix, with which LAPACK works in blocks */
};

/* An eigenvalue below this share of the largest is rounding error. */
static const double least_share = 1e-15;

typedef struct {
    sz_normal dark;
    double complex *response;             /* [bright][speakers] */
    double complex *matrix, *dark_matrix; /* [speakers][speakers] at most */
    double complex *vector, *lapack;
    double *rising, *value, *lapack_real;
} workspace;

static workspace lay_out(const sz_problem *problem, sz_scratch *scratch)
{
    const size_t speakers = problem->speakers;
    workspace w;
    w.dark = sz_normal_take(scratch, problem->dark, speakers, problem->bright);
    w.response = SZ_TAKE(scratch, double complex, problem->bright *speakers);
    w.matrix = SZ_TAKE(scratch, double complex, speakers *(speakers + 1));
    w.dark_matrix = SZ_TAKE(scratch, double complex, speakers *(speakers + 1));
    w.vector = SZ_TAKE(scratch, double complex, speakers *speakers);
    w.lapack = SZ_TAKE(scratch, double complex, LAPACK_BLOCK *speakers);
    w.rising = SZ_TAKE(scratch, double, speakers);
    w.value = SZ_TAKE(scratch, double, speakers);
    w.lapack_real = SZ_TAKE(scratch, double, 3 * speakers);
    return w;
}

size_t sz_eigenbasis_work_bytes(const sz_problem *problem)
{
    sz_scratch scratch = {0};
    lay_out(problem, &scratch);
    return scratch.used;
}

/* Lists the largest of `size` eigenvalues in w->value, and returns how many. */
static int keep_largest(const workspace *w, int size, int rank)
{
    int count = 0;
    while (count < sz_min(size, rank) &&
           w->rising[size - 1 - count] > fmax(least_share * w->rising[size - 1], 0)) {
        w->value[count] = w->rising[size - 1 - count];
        count++;
    }
    return count;
}

static sz_status no_convergence(sz_error *error)
{
    return sz_fail(error, "the eigenvalues did not converge: raise design.lambda");
}

/* The bright matrix has no higher rank than there are bright points. With X = inverse(dark) Hb',
 * each eigenvector y of the small matrix Hb X gives the eigenvector X y of the pair. */
static sz_status by_points(const sz_problem *problem, const sz_bin *bin, int rank, workspace *w,
                           int *count, sz_error *error)
{
    const int bright = problem->bright, speakers = problem->speakers;
    for (int m = 0; m < problem->dark; m++)
        w->dark.weight[m] = 1;
    const double least = sz_least_loading(creal(sz_inner(bin->h, bin->h, bright * speakers)));
    for (int l = 0; l < speakers; l++)
        w->dark.diagonal[l] =
            fmax(bin->lambda + (bin->dark_variance ? bin->dark_variance[l] : 0), least);
    const sz_status status = sz_normal_factor(&w->dark, bin->h + bright * speakers, error);
    if (status != SZ_OK)
        return status;
    sz_normal_respond(&w->dark, bin->h, bright, w->response);
    for (int m = 0; m < bright; m++)
        sz_apply(bin->h, bright, speakers, w->response + m * speakers, w->matrix + m * bright);
    if (LAPACKE_zheev_work(LAPACK_COL_MAJOR, 'V', 'L', bright, w->matrix, bright, w->rising,
                           w->lapack, LAPACK_BLOCK * bright, w->lapack_real) != 0)
        return no_convergence(error);

    *count = keep_largest(w, bright, rank);
    memset(w->vector, 0, (size_t)*count * speakers * sizeof *w->vector);
    for (int v = 0; v < *count; v++) {
        double complex *y = w->matrix + (bright - 1 - v) * bright;
        for (int m = 0; m < bright; m++)
            y[m] /= sqrt(w->value[v]);
        sz_add_combination(w->response, bright, speakers, y, w->vector + v * speakers);
    }
    return SZ_OK;
}

/* The conjugate of H'H, which is what BLAS makes of rows. Returns the trace. */
static double correlate(const double complex *h, int points, int speakers, const double *variance,
                        double complex *matrix)
{
    cblas_zherk(CblasColMajor, CblasLower, CblasNoTrans, speakers, points, 1, h, speakers, 0,
                matrix, speakers);
    double trace = 0;
    for (int l = 0; l < speakers; l++) {
        matrix[l * speakers + l] += variance ? variance[l] : 0;
        trace += creal(matrix[l * speakers + l]);
    }
    return trace;
}

static sz_status by_speakers(const sz_problem *problem, const sz_bin *bin, int rank, workspace *w,
                             int *count, sz_error *error)
{
    const int speakers = problem->speakers;
    const double trace =
        correlate(bin->h, problem->bright, speakers, bin->bright_variance, w->matrix) +
        correlate(bin->h + problem->bright * speakers, problem->dark, speakers, bin->dark_variance,
                  w->dark_matrix);
    for (int l = 0; l < speakers; l++)
        w->dark_matrix[l * speakers + l] += fmax(bin->lambda, sz_least_loading(trace));
    if (LAPACKE_zhegv_work(LAPACK_COL_MAJOR, 1, 'V', 'L', speakers, w->matrix, speakers,
                           w->dark_matrix, speakers, w->rising, w->lapack, LAPACK_BLOCK * speakers,
                           w->lapack_real) != 0)
        return no_convergence(error);

    *count = keep_largest(w, speakers, rank);
    for (int v = 0; v < *count; v++)
        for (int l = 0; l < speakers; l++)
            w->vector[v * speakers + l] = conj(w->matrix[(speakers - 1 - v) * speakers + l]);
    return SZ_OK;
}

sz_status sz_eigenbasis_find(const sz_problem *problem, const sz_bin *bin, int rank, void *work,
                             sz_eigenbasis *basis, sz_error *error)
{
    workspace w = lay_out(problem, &SZ_SCRATCH_IN(work));
    *basis = (sz_eigenbasis){0, w.value, w.vector};
    /* Variances give the bright matrix full rank. */
    if (problem->bright < problem->speakers && !bin->bright_variance)
        return by_points(problem, bin, rank, &w, &basis->count, error);
    return by_speakers(problem, bin, rank, &w, &basis->count, error);
}
