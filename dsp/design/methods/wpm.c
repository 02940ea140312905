/* Weighted pressure matching: equation 2.30 of Köhne and Seindal. */
#include "dsp/design/methods/list.h"
#include "dsp/design/programme/normal.h"

static sz_status solve_bin(const sz_problem *problem, const sz_bin *bin, void *work,
                           double complex *g, sz_error *error)
{
    return sz_match_pressure(problem, bin, sz_mean_weights(problem), work, g, error);
}

const sz_method sz_method_wpm = {.name = "wpm",
                                 .uses_lambda = true,
                                 .by_covariance = true,
                                 .by_means = true,
                                 .matches_pressure = true,
                                 .work_bytes = sz_match_work_bytes,
                                 .solve_bin = solve_bin};
