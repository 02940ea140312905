/* The stereo image at a head. With d what the ears should get, (d_R p_L - d_L p_R) / |d| is the
 * part of their pressures p that has the wrong level or time difference. A low xi would let it
 * grow, so the design counts it as leakage. */
#pragma once

#include "dsp/design/programme/problem.h"

/* What that part's mean energy counts for at a zone, where a dark point counts 1. Mostly 0. */
double sz_image_weight(const sz_problem *problem, const sz_problem_zone *zone);

/* Those of the bins at which it counts. */
sz_bins sz_image_bins(sz_bins bins, sz_bin_grid grid);

/* Turns a tile of the left ear's tabulated transfer functions into that part's. `target` is the
 * source that holds d. */
void sz_image_rows(float *left, const float *right, int speakers, int target, int first_bin,
                   sz_bin_grid grid);
