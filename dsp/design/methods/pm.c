/* Pressure matching: equation 2.21 of Köhne and Seindal, and with variances equation 27 of Møller
 * et al. It sums over the points, where wPM takes weighted means. */
#include "dsp/design/methods/list.h"
#include "dsp/design/programme/normal.h"

static sz_status solve_bin(const sz_problem *problem, const sz_bin *bin, void *work,
                           double complex *g, sz_error *error)
{
    return sz_match_pressure(problem, bin, (sz_point_weights){1, 1}, work, g, error);
}

const sz_method sz_method_pm = {.name = "pm",
                                .uses_lambda = true,
                                .by_covariance = true,
                                .matches_pressure = true,
                                .work_bytes = sz_match_work_bytes,
                                .solve_bin = solve_bin};
