/* The fit "cut": each spectrum's impulse response, cut to the taps. */
#pragma once

#include "dsp/base/filters.h"
#include "dsp/design/programme/problem.h"

/* Fades the band's edges, transforms, and tapers both ends of each response into the filters of
 * the loudspeakers that are on. The range above a crossover is added to what the filters hold, from
 * tap `start` on. The spectra are used up. */
sz_status sz_fit_cut(const sz_spectra *spectra, const sz_problem *problem, int start,
                     const sz_job *job, sz_filters *filters, sz_error *error);

/* The scratch memory that this takes. */
size_t sz_fit_cut_bytes(sz_bin_grid grid);
