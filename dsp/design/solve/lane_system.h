/* Pressure matching at one vector of bins, wherever its Gram matrix came from. */
#pragma once

#include "dsp/design/solve/pass.h"
#include "dsp/design/vector/kernel.h"

/* With `points` rows of transfer functions, which may be none. Release system->a with free(). False
 * means out of memory. */
bool sz_lane_system_init(sz_lane_system *system, const sz_problem *problem, int points, int lanes);
size_t sz_lane_system_bytes(const sz_problem *problem, int points);

/* The order of that system. The exact fit needs that of the loudspeakers. */
int sz_lane_system_order(const sz_problem *problem, int points);

/* For level "hold": each lane's bright energy under the solution, and its target's, on one scale.
 */
typedef struct {
    const void *context;
    void (*find)(const void *context, const sz_lane_system *system, double *energy,
                 double *target_energy);
} sz_lane_levels;

/* Finds lambda, the weights and the level, and stores them in the pass's spectra from `bin` on. */
void sz_lane_system_solve(const sz_lane_system *system, const sz_lane_kernel *kernel,
                          const sz_pass *pass, int bin, sz_lane_levels levels);
