/* The fit "exact": the filters of the given length and delay that have the least cost. */
#pragma once

#include "dsp/base/filters.h"
#include "dsp/design/fit/equaliser.h"
#include "dsp/design/fit/kernel.h"
#include "dsp/design/programme/problem.h"

/* What a fit leaves for the next. Starts as zeros. */
typedef struct {
    float *correction; /* what it added to the cut solution: [loudspeaker of the array][stride] */
    int count, speakers, divisor, delay;
    sz_equaliser equaliser;
} sz_fit_memory;

void sz_fit_forget(sz_fit_memory *memory);

typedef struct {
    const sz_fit_kernel *kernel;
    sz_level_meter meter;
    int steps;         /* at most */
    double least_gain; /* it ends after a step that gains less than this share of the cost */
    bool warm;         /* start from the last fit, if there is one of this shape */
} sz_fit_options;

/* Writes the filters of the loudspeakers that are on. The spectra have their equations, and are
 * used up. */
sz_status sz_fit_exact(const sz_spectra *spectra, const sz_problem *problem, sz_fit_options options,
                       sz_fit_memory *memory, const sz_job *job, sz_filters *filters,
                       sz_error *error);

/* The scratch memory that this takes. What it keeps is no more than the filters. */
size_t sz_fit_exact_bytes(const sz_problem *problem);
