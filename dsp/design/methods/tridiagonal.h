/* The variable span filter for a symmetric tridiagonal matrix with no negative eigenvalue. */
#pragma once

#include <complex.h>
#include <stdbool.h>

#include "dsp/base/scratch.h"

typedef struct {
    int size;
    double *diagonal, *subdiagonal; /* for the caller to fill */
    /* The rest is private. */
    double complex *bands, *solution;
    double *real, *sum;
    int *integers;
} sz_tridiagonal;

sz_tridiagonal sz_tridiagonal_take(sz_scratch *scratch, int size);

/* Replaces x with the sum of z z'x / (mu + eigenvalue) over the `rank` leading eigenvectors z. If
 * the rank falls between equal eigenvalues, they share it. False if LAPACK fails. */
bool sz_tridiagonal_span(const sz_tridiagonal *t, int rank, double mu, double *x);
