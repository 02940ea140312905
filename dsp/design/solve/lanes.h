/* The fast path for wPM and PM, in any room and with any target. */
#pragma once

#include "dsp/design/solve/grams.h"
#include "dsp/design/solve/pass.h"
#include "dsp/design/vector/kernel.h"

/* False for other methods, for variances, and for matrices that LAPACK's blocking suits better. */
bool sz_lanes_suit(const sz_problem *problem, bool averaged);

/* Gives what sz_pass_general does, and may write a few bins either side of those asked for.
 * `grams` is this programme's, and always meets the same kernel. */
sz_status sz_pass_in_lanes(const sz_pass *pass, const sz_lane_kernel *kernel, sz_grams *grams,
                           sz_error *error);

/* The same, and sz_pass_levels, for a source with averages, which were made with the same kernel.
 */
sz_status sz_averaged_pass_in_lanes(const sz_pass *pass, const sz_lane_kernel *kernel,
                                    sz_error *error);
sz_status sz_averaged_levels_in_lanes(const sz_pass *pass, const sz_lane_kernel *kernel,
                                      float *energy, float *target_energy, sz_error *error);
size_t sz_averaged_pass_in_lanes_bytes(const sz_problem *problem);

/* The most that the first takes, and the most that it keeps, for this problem or any subarray of
 * it. */
size_t sz_pass_in_lanes_bytes(const sz_problem *problem);
size_t sz_lanes_kept_bytes(const sz_problem *problem, int bins);
