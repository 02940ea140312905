#include "dsp/design/schedule.h"

#include "dsp/design/fit/ceiling.h"
#include "dsp/design/fit/cut.h"
#include "dsp/design/methods/method.h"
#include "dsp/design/problems.h"
#include "dsp/design/solve/choose.h"
#include "dsp/design/solve/lanes.h"

sz_schedule sz_scene_schedule(const sz_scene *scene, sz_bin_grid grid, size_t table_budget)
{
    double band[2];
    sz_scene_band(scene, band);
    sz_schedule schedule = {.tabulated = !sz_scene_is_free_field(scene),
                            .bins = sz_band_bins(band, grid).end,
                            .weights_per_programme = scene->array.count * sz_spectra_stride(grid)};
    schedule.per_pass = schedule.tabulated
                            ? sz_table_capacity(sz_scene_receivers(scene, NULL), scene->array.count,
                                                schedule.bins, table_budget)
                            : schedule.bins;
    schedule.passes = (schedule.bins + schedule.per_pass - 1) / schedule.per_pass;
    schedule.weight_count =
        schedule.weights_per_programme * (schedule.passes > 1 ? sz_scene_inputs(scene) : 1);
    return schedule;
}

static size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

static size_t scratch_bytes(const sz_problem *problem)
{
    const sz_method *method = sz_method_at(problem->settings->method);
    size_t bytes = 0;
    if (method->solve_bin)
        bytes = larger(sz_pass_general_bytes(problem), sz_pass_in_lanes_bytes(problem));
    else
        bytes = sz_solve_broadband_bytes(problem);
    if (problem->settings->subarray == SZ_SUBARRAY_AUTO)
        bytes = larger(bytes, sz_choose_subarray_bytes(problem));
    return larger(bytes, sz_enforce_ceiling_bytes(problem));
}

size_t sz_schedule_bytes(const sz_scene *scene)
{
    const sz_bin_grid grid = sz_scene_grid(scene);
    const sz_schedule schedule = sz_scene_schedule(scene, grid, SZ_TABLE_BUDGET);
    size_t scratch = sz_fit_cut_bytes(grid);
    size_t kept = sizeof(float) * sz_scene_inputs(scene) * scene->array.count * (scene->taps + 16);
    for (int input = 0; input < sz_scene_inputs(scene); input++) {
        sz_stated_problem stated;
        const sz_problem *problem = sz_problem_state(&stated, scene, input);
        scratch = larger(scratch, scratch_bytes(problem));
        kept += sz_lanes_kept_bytes(problem, schedule.bins);
    }
    return kept + schedule.weight_count * sizeof(float complex) + scratch +
           (schedule.tabulated ? sz_table_bytes(sz_scene_receivers(scene, NULL), scene->array.count,
                                                grid, schedule.per_pass)
                               : 0);
}
