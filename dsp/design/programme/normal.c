/* With B = D^(-1/2) H' W^(1/2), A is D^(1/2) (BB' + I) D^(1/2). When B has fewer columns than
 * rows, Woodbury's identity gives the inverse from B'B + I. After factoring, `weight` holds
 * W^(1/2) and `diagonal` D^(-1/2). BLAS sees each row of H as a column. */
#include "dsp/design/programme/normal.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

#include "dsp/base/complex.h"

static const double complex one = 1, minus_one = -1, zero = 0;

static bool by_rows(const sz_normal *normal)
{
    return normal->rows < normal->columns;
}

static int order(const sz_normal *normal)
{
    return sz_min(normal->rows, normal->columns);
}

sz_normal sz_normal_take(sz_scratch *scratch, int rows, int columns, int sides)
{
    const size_t size = sz_min(rows, columns);
    sz_normal normal = {.rows = rows, .columns = columns};
    normal.weight = SZ_TAKE(scratch, double, rows);
    normal.diagonal = SZ_TAKE(scratch, double, columns);
    normal.whitened = SZ_TAKE(scratch, double complex, (size_t)rows *columns);
    normal.factor = SZ_TAKE(scratch, double complex, size *size);
    normal.spare = SZ_TAKE(scratch, double complex, size *sides);
    return normal;
}

static void whiten(sz_normal *normal, const double complex *h)
{
    const size_t columns = normal->columns;
    double trace = 0;
    for (int m = 0; m < normal->rows; m++) {
        const double *parts = (const double *)(h + m * columns);
        trace += normal->weight[m] * cblas_ddot(2 * normal->columns, parts, 1, parts, 1);
        normal->weight[m] = sqrt(normal->weight[m]);
    }
    double last = NAN, root = 0; /* without variances all are the same */
    for (size_t l = 0; l < columns; l++) {
        if (normal->diagonal[l] != last) {
            last = normal->diagonal[l];
            root = 1 / sqrt(fmax(last, sz_least_loading(trace)));
        }
        normal->diagonal[l] = root;
    }
    for (int m = 0; m < normal->rows; m++)
        for (size_t l = 0; l < columns; l++)
            normal->whitened[m * columns + l] =
                conj(h[m * columns + l]) * (normal->weight[m] * normal->diagonal[l]);
}

sz_status sz_normal_factor(sz_normal *normal, const double complex *h, sz_error *error)
{
    whiten(normal, h);
    const int size = order(normal);
    if (size == 0)
        return SZ_OK;
    cblas_zherk(CblasColMajor, CblasLower, by_rows(normal) ? CblasConjTrans : CblasNoTrans, size,
                sz_max(normal->rows, normal->columns), 1, normal->whitened, normal->columns, 0,
                normal->factor, size);
    for (int i = 0; i < size; i++)
        normal->factor[i * size + i] += 1;
    if (LAPACKE_zpotrf_work(LAPACK_COL_MAJOR, 'L', size, normal->factor, size) != 0)
        return sz_fail(error, "the transfer functions give a singular system: raise design.lambda");
    return SZ_OK;
}

sz_status sz_normal_factor_bin(sz_normal *normal, const sz_problem *problem, const sz_bin *bin,
                               sz_point_weights weights, sz_error *error)
{
    for (int m = 0; m < normal->rows; m++)
        normal->weight[m] = m < problem->bright ? weights.bright : weights.dark;
    for (int l = 0; l < normal->columns; l++)
        normal->diagonal[l] =
            bin->lambda + (bin->bright_variance ? weights.bright * bin->bright_variance[l] : 0) +
            (bin->dark_variance ? weights.dark * bin->dark_variance[l] : 0);
    return sz_normal_factor(normal, bin->h, error);
}

static void substitute(const sz_normal *normal, int sides, double complex *x)
{
    const int size = order(normal);
    LAPACKE_zpotrs_work(LAPACK_COL_MAJOR, 'L', size, sides, normal->factor, size, x, size);
}

static void scale_by_diagonal(const sz_normal *normal, int sides, double complex *x)
{
    for (int i = 0; i < sides; i++)
        for (int l = 0; l < normal->columns; l++)
            x[(size_t)i * normal->columns + l] *= normal->diagonal[l];
}

void sz_normal_match(const sz_normal *normal, const double complex *target, int count,
                     double complex *g)
{
    const size_t columns = normal->columns;
    memset(g, 0, columns * sizeof *g);
    if (by_rows(normal)) {
        for (int m = 0; m < normal->rows; m++)
            normal->spare[m] = m < count ? normal->weight[m] * target[m] : 0;
        substitute(normal, 1, normal->spare);
        sz_add_combination(normal->whitened, normal->rows, columns, normal->spare, g);
    } else {
        for (int m = 0; m < count; m++) {
            const double complex weighted = normal->weight[m] * target[m];
            sz_add_combination(normal->whitened + m * columns, 1, columns, &weighted, g);
        }
        substitute(normal, 1, g);
    }
    scale_by_diagonal(normal, 1, g);
}

void sz_normal_respond(const sz_normal *normal, const double complex *h, int sides,
                       double complex *x)
{
    const int rows = normal->rows, columns = normal->columns;
    for (size_t i = 0; i < (size_t)sides * columns; i++)
        x[i] = conj(h[i]);
    scale_by_diagonal(normal, sides, x);
    if (!by_rows(normal)) {
        substitute(normal, sides, x);
    } else if (rows > 0) {
        cblas_zgemm(CblasColMajor, CblasConjTrans, CblasNoTrans, rows, sides, columns, &one,
                    normal->whitened, columns, x, columns, &zero, normal->spare, rows);
        substitute(normal, sides, normal->spare);
        cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, columns, sides, rows, &minus_one,
                    normal->whitened, columns, normal->spare, rows, &one, x, columns);
    }
    scale_by_diagonal(normal, sides, x);
}

size_t sz_match_work_bytes(const sz_problem *problem)
{
    sz_scratch scratch = {0};
    sz_normal_take(&scratch, problem->bright + problem->dark, problem->speakers, 1);
    return scratch.used;
}

sz_status sz_match_pressure(const sz_problem *problem, const sz_bin *bin, sz_point_weights weights,
                            void *work, double complex *g, sz_error *error)
{
    sz_normal normal =
        sz_normal_take(&SZ_SCRATCH_IN(work), problem->bright + problem->dark, problem->speakers, 1);
    const sz_status status = sz_normal_factor_bin(&normal, problem, bin, weights, error);
    if (status == SZ_OK)
        sz_normal_match(&normal, bin->target, problem->bright, g);
    return status;
}
