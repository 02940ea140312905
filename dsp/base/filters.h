/* The FIR filters of a scene: one for each input and loudspeaker. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "dsp/base/limits.h"

/* It keeps every sum of the convolver finite. */
#define SZ_MAX_TAP 1e12F

typedef struct {
    int inputs, speakers, taps;
    size_t stride;                           /* between filters; keeps each one aligned */
    float *samples;                          /* [input][speaker][stride] */
    bool on[SZ_MAX_INPUTS][SZ_MAX_SPEAKERS]; /* a filter that is off is all zeros */
} sz_filters;

/* All zeros, and all on. NULL when out of memory. */
sz_filters *sz_filters_new(int inputs, int speakers, int taps);
void sz_filters_free(sz_filters *filters);

/* Both have the same shape. */
void sz_filters_copy(sz_filters *to, const sz_filters *from);

static inline float *sz_filter(const sz_filters *filters, int input, int speaker)
{
    return filters->samples + ((size_t)input * filters->speakers + speaker) * filters->stride;
}
