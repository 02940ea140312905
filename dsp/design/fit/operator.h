/* The exact fit's operator, on vectors of taps, [loudspeaker that is on][stride]. The range below a
 * crossover is fitted at a fraction of the rate, and interpolated afterwards. */
#pragma once

#include "dsp/base/filters.h"
#include "dsp/design/fit/kernel.h"
#include "dsp/design/programme/problem.h"

typedef struct {
    int divisor;      /* of the rate */
    int first, count; /* the taps that are solved for, at that rate */
    size_t stride;    /* a multiple of 16, with zeros after the taps */
} sz_fit_shape;

sz_fit_shape sz_fit_shape_of(const sz_problem *problem);

typedef struct sz_fit_operator sz_fit_operator;

/* It uses the spectra's weights as scratch memory. NULL when out of memory. */
sz_fit_operator *sz_fit_operator_new(const sz_spectra *spectra, const sz_problem *problem,
                                     const sz_fit_kernel *kernel, const sz_job *job);
void sz_fit_operator_free(sz_fit_operator *op);
size_t sz_fit_operator_bytes(const sz_problem *problem);

/* F C' x, into the weights. */
sz_status sz_fit_transform(sz_fit_operator *op, const float *x, sz_error *error);

/* C F' of the weights or the sides, times a gain at each of the problem's bins and 0 at the others.
 * The weights are used up. */
sz_status sz_fit_cut_spectra(sz_fit_operator *op, const float complex *spectra, const float *gain,
                             float *taps, sz_error *error);

/* C F' R F C' x, or the same with the inverse of R. */
sz_status sz_fit_apply(sz_fit_operator *op, const float *x, bool inverse, float *result,
                       sz_error *error);

/* Writes taps into the filters of the loudspeakers that are on, at the full rate. */
sz_status sz_fit_write(sz_fit_operator *op, const float *x, sz_filters *filters, sz_error *error);
