/* One response, with its uncertainty, from the repeats of a measurement. */
#pragma once

#include <stdbool.h>

enum {
    /* A few repeats tell little about one bin's variance, so neighbouring bins are pooled. */
    SZ_BINS_PER_VARIANCE = 4
};

typedef struct {
    int count, length;    /* the length is a multiple of 2 * SZ_BINS_PER_VARIANCE */
    const float *samples; /* [count][length] */
    /* [length]: what silence measures as. It gives the variance when there is only one repeat. */
    const float *background;
    /* [length / 2 + 1], for the Bayesian estimate. With NULL, or one repeat, the plain average. */
    const double *prior_variance;
} sz_repeats;

static inline int sz_variance_bins(int length)
{
    return length / 2 / SZ_BINS_PER_VARIANCE + 1;
}

/* Fills response[length] and variance[sz_variance_bins(length)], as sz_responses holds them, and
 * tells whether any octave stands clear of its noise.
 * False means out of memory. */
bool sz_repeats_combine(const sz_repeats *repeats, float *response, float *variance, bool *heard);

/* A response's energy over that of its noise, from 0 to 140 dB. */
double sz_snr_db(const float *response, int length, const float *variance, int variance_bins);
