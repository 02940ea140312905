/* A programme's weights at a range of bins. */
#pragma once

#include "dsp/base/filters.h"
#include "dsp/design/zones/transfer.h"

typedef struct {
    const sz_problem *problem;
    sz_zone_source source; /* holds the bins, unless the room is a free field */
    sz_bins bins;
    const sz_spectra *spectra;
    const sz_job *job;
} sz_pass;

/* The exact fit holds the level itself, so with factors in the spectra no pass does. */

/* The general path: bin after bin, through the method's solve_bin. */
sz_status sz_pass_general(const sz_pass *pass, sz_error *error);
size_t sz_pass_general_bytes(const sz_problem *problem, bool averaged);

/* The bright energy that the spectra's weights give at each of the pass's bins, and the target's,
 * on one scale. A source that holds no bins is slow, and most of them are then left at 0. */
sz_status sz_pass_levels(const sz_pass *pass, float *energy, float *target_energy, sz_error *error);

/* Has a broadband method write its taps. The source holds every bin of sz_broadband_grid. */
sz_status sz_solve_broadband(const sz_problem *problem, const sz_zone_source *source,
                             const sz_job *job, sz_filters *filters, sz_error *error);
