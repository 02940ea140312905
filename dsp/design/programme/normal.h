/* The normal matrix A = H'WH + D of a regularised least-squares problem, where ' is the conjugate
 * transpose and W and D are diagonal. It is factored once, as a system of the rows or of the
 * columns of H, whichever are fewer, and then serves many right-hand sides. */
#pragma once

#include <complex.h>

#include "dsp/base/error.h"
#include "dsp/base/scratch.h"
#include "dsp/design/programme/problem.h"

/* Lambda is raised to this share of the system's trace if it is less, which keeps the system
 * solvable when points coincide or lambda is 0. */
#define SZ_LEAST_LOADING 1e-13

typedef struct {
    int rows, columns;
    double *weight;   /* [rows]: W, for the caller to fill */
    double *diagonal; /* [columns]: D, for the caller to fill */
    /* The rest is private. */
    double complex *whitened, *factor, *spare;
} sz_normal;

/* `sides` is the most that sz_normal_respond will be given, or 1. */
sz_normal sz_normal_take(sz_scratch *scratch, int rows, int columns, int sides);

/* Factors A for h[rows][columns], using up `weight` and `diagonal`. D is raised to a tiny share of
 * the trace where it is less, so A need not be definite. */
sz_status sz_normal_factor(sz_normal *normal, const double complex *h, sz_error *error);

/* The same for the bin's bright and dark points, with their variances under the same weights. */
sz_status sz_normal_factor_bin(sz_normal *normal, const sz_problem *problem, const sz_bin *bin,
                               sz_point_weights weights, sz_error *error);

/* g[columns] = inverse(A) H'W t: the least-squares solution for a target that is `target` in the
 * first `count` rows and zero in the others. */
void sz_normal_match(const sz_normal *normal, const double complex *target, int count,
                     double complex *g);

/* x[i] = inverse(A) h[i]' for any rows h[sides][columns]. */
void sz_normal_respond(const sz_normal *normal, const double complex *h, int sides,
                       double complex *x);

/* Minimises weights.bright |Hb g - d|^2 + weights.dark |Hd g|^2 + lambda |g|^2. With variances it
 * minimises the expected cost (Møller et al., equation 27). */
size_t sz_match_work_bytes(const sz_problem *problem);
sz_status sz_match_pressure(const sz_problem *problem, const sz_bin *bin, sz_point_weights weights,
                            void *work, double complex *g, sz_error *error);

/* The least regularisation that keeps a matrix of this trace safe to factor. */
static inline double sz_least_loading(double trace)
{
    return SZ_LEAST_LOADING * trace + 1e-100;
}
