/* With dark = U'U, the pair has the eigenvalues of C = inverse(U') bright inverse(U), and so of the
 * tridiagonal T = Q'CQ. One vector is carried to T and back, and no eigenvector is ever formed.
 * LAPACK's drivers cannot be stopped, so its blocked loops are run from here. Matrices are in
 * column order. */
#include "dsp/design/methods/broadband_span.h"

#include <cblas.h>
#include <lapacke.h>
#include <stdlib.h>

#include "dsp/base/maths.h"
#include "dsp/base/scratch.h"
#include "dsp/design/methods/tridiagonal.h"
#include "dsp/design/methods/vast.h"

/* One panel of the reduction to tridiagonal form. LAPACKE has no wrapper for it. */
void dlatrd_(const char *triangle, const int *size, const int *width, double *a, const int *lda,
             double *e, double *tau, double *w, const int *ldw, size_t triangle_length);

enum {
    BLOCK = 128,
    PANEL = 32,
};

static bool carry_on(sz_job job, double done)
{
    sz_job_progress(&job, done);
    return !sz_job_cancelled(&job);
}

/* The share of a factorisation's work that is done after `i` of its `n` columns. */
static double shrinking(int i, int n)
{
    return 1 - pow(1 - (double)i / n, 3);
}

/* a = U'U, with U in the upper triangle. */
static sz_status cholesky(double *a, int n, sz_job job, sz_error *error)
{
    for (int i = 0; i < n; i += BLOCK) {
        if (!carry_on(job, shrinking(i, n)))
            return SZ_CANCELLED;
        const int width = sz_min(BLOCK, n - i), rest = n - i - width;
        double *corner = a + (size_t)i * n + i;
        if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', width, corner, n) != 0)
            return sz_fail(error, "the correlation matrix is singular: raise design.lambda");
        if (rest == 0)
            break;
        double *right = corner + (size_t)width * n;
        cblas_dtrsm(CblasColMajor, CblasLeft, CblasUpper, CblasTrans, CblasNonUnit, width, rest, 1,
                    corner, n, right, n);
        cblas_dsyrk(CblasColMajor, CblasUpper, CblasTrans, rest, width, -1, right, n, 1,
                    right + width, n);
    }
    return SZ_OK;
}

/* The lower triangle of inverse(U') c inverse(U), in place. */
static bool whiten(const double *u, double *c, int n, sz_job job)
{
    for (int i = 0; i < n; i += BLOCK) {
        if (!carry_on(job, 0.75 * i / n))
            return false;
        cblas_dtrsm(CblasColMajor, CblasLeft, CblasUpper, CblasTrans, CblasNonUnit, n,
                    sz_min(BLOCK, n - i), 1, u, n, c + (size_t)i * n, n);
    }
    for (int i = 0; i < n; i += BLOCK) {
        if (!carry_on(job, 0.75 + 0.25 * pow((double)i / n, 3)))
            return false;
        const int height = sz_min(BLOCK, n - i);
        cblas_dtrsm(CblasColMajor, CblasRight, CblasUpper, CblasNoTrans, CblasNonUnit, height,
                    i + height, 1, u, n, c + i, n);
    }
    return true;
}

typedef struct {
    sz_tridiagonal t;
    double *tau, *panel;
} workspace;

static workspace lay_out(int n, sz_scratch *scratch)
{
    workspace w = {.t = sz_tridiagonal_take(scratch, n)};
    w.tau = SZ_TAKE(scratch, double, n);
    w.panel = SZ_TAKE(scratch, double, (size_t)PANEL *n);
    return w;
}

size_t sz_broadband_span_bytes(int size)
{
    sz_scratch scratch = {0};
    lay_out(size, &scratch);
    return scratch.used;
}

/* Leaves the reflectors of Q below the subdiagonal of c. */
static bool tridiagonalise(double *c, int n, const workspace *w, sz_job job)
{
    int i = 0;
    for (; n - i > 2 * PANEL; i += PANEL) {
        if (!carry_on(job, shrinking(i, n)))
            return false;
        const int size = n - i, width = PANEL;
        double *corner = c + (size_t)i * n + i;
        dlatrd_("L", &size, &width, corner, &n, w->t.subdiagonal + i, w->tau + i, w->panel, &n, 1);
        cblas_dsyr2k(CblasColMajor, CblasLower, CblasNoTrans, size - PANEL, PANEL, -1,
                     corner + PANEL, n, w->panel + PANEL, n, 1, corner + (size_t)PANEL * n + PANEL,
                     n);
        for (int j = 0; j < PANEL; j++)
            w->t.diagonal[i + j] = corner[(size_t)j * n + j];
    }
    LAPACKE_dsytrd_work(LAPACK_COL_MAJOR, 'L', n - i, c + (size_t)i * n + i, n, w->t.diagonal + i,
                        w->t.subdiagonal + i, w->tau + i, w->panel, PANEL * n);
    return carry_on(job, 1);
}

static sz_status solve_in_span(const sz_broadband_system *system, int rank, double mu,
                               const workspace *w, const sz_job *job, sz_error *error)
{
    const int n = system->size;
    double *u = system->dark, *c = system->bright, *x = system->vector;
    const sz_status status = cholesky(u, n, sz_job_part(job, 0, 0.1), error);
    if (status != SZ_OK)
        return status;
    if (!whiten(u, c, n, sz_job_part(job, 0.1, 0.5)) ||
        !tridiagonalise(c, n, w, sz_job_part(job, 0.5, 1)))
        return SZ_CANCELLED;
    cblas_dtrsv(CblasColMajor, CblasUpper, CblasTrans, CblasNonUnit, n, u, n, x, 1);
    LAPACKE_dormtr_work(LAPACK_COL_MAJOR, 'L', 'L', 'T', n, 1, c, n, w->tau, x, n, w->panel, 1);
    if (!sz_tridiagonal_span(&w->t, rank, mu, x))
        return sz_fail(error, "the eigenvalues did not converge: raise design.lambda");
    LAPACKE_dormtr_work(LAPACK_COL_MAJOR, 'L', 'L', 'N', n, 1, c, n, w->tau, x, n, w->panel, 1);
    cblas_dtrsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, n, u, n, x, 1);
    return SZ_OK;
}

static sz_status solve_directly(const sz_broadband_system *system, double mu, const sz_job *job,
                                sz_error *error)
{
    const int n = system->size;
    cblas_daxpy(n * n, mu, system->dark, 1, system->bright, 1);
    const sz_status status = cholesky(system->bright, n, sz_job_part(job, 0, 1), error);
    if (status == SZ_OK)
        LAPACKE_dpotrs_work(LAPACK_COL_MAJOR, 'U', n, 1, system->bright, n, system->vector, n);
    return status;
}

sz_status sz_broadband_span(const sz_broadband_system *system, int rank, double mu,
                            const sz_job *job, sz_error *error)
{
    if (sz_vast_is_one_solve(mu, rank, system->size))
        return solve_directly(system, mu, job, error);
    char *memory = malloc(sz_broadband_span_bytes(system->size));
    if (!memory)
        return sz_out_of_memory(error);
    const workspace w = lay_out(system->size, &SZ_SCRATCH_IN(memory));
    const sz_status status = solve_in_span(system, rank, mu, &w, job, error);
    free(memory);
    return status;
}
