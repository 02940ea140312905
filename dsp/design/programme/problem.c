#include "dsp/design/programme/problem.h"

double sz_problem_gain(const sz_problem *problem, double hz)
{
    const sz_crossover crossover = problem->crossover;
    const double gain = sz_band_gain(problem->settings->band, problem->grid, hz);
    if (crossover.to_hz == 0)
        return gain;
    const double along = (hz - crossover.from_hz) / (crossover.to_hz - crossover.from_hz);
    const double below = along <= 0 ? 1 : along >= 1 ? 0 : 0.5 + 0.5 * cos(M_PI * along);
    return gain * (crossover.above ? 1 - below : below);
}

sz_bins sz_crossover_bins(sz_crossover crossover, const double band[2], sz_bin_grid grid)
{
    sz_bins bins = sz_band_bins(band, grid);
    if (crossover.above)
        bins.first = sz_max(bins.first, (int)(crossover.from_hz / grid.step_hz));
    else if (crossover.to_hz > 0)
        bins.end = sz_min(bins.end, (int)(crossover.to_hz / grid.step_hz) + 1);
    return (sz_bins){sz_min(bins.first, bins.end), bins.end};
}

sz_bins sz_problem_bins(const sz_problem *problem)
{
    return sz_crossover_bins(problem->crossover, problem->settings->band, problem->grid);
}

int sz_problem_sample_bin(const sz_problem *problem, int index, int count)
{
    const double *band = problem->settings->band, below = problem->crossover.from_hz;
    return sz_sample_bin((double[]){band[0], below > 0 ? fmin(band[1], below) : band[1]},
                         problem->grid, index, count);
}
