#include "dsp/design/steps.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/memory.h"
#include "dsp/design/fit/ceiling.h"
#include "dsp/design/fit/cut.h"
#include "dsp/design/level.h"
#include "dsp/design/methods/method.h"
#include "dsp/design/report.h"
#include "dsp/design/solve/choose.h"
#include "dsp/design/solve/lanes.h"

enum {
    SETTLED_STEPS = 32,
    MOVING_STEPS = 12,
};

/* The exact fit ends after a step that gains less than this share of the cost. */
static const double settled_gain = 1e-9, moving_gain = 0.002;

static bool is_by_bins(const sz_problem *problem)
{
    return sz_method_at(problem->settings->method)->solve_bin;
}

size_t sz_steps_spectra_bytes(const sz_schedule *schedule)
{
    const size_t weights = sizeof(float complex) * schedule->weight_count;
    const size_t factors = sizeof(float) * schedule->factor_count;
    return schedule->factor_count ? 2 * weights + factors : weights;
}

static sz_spectra spectra_of(const sz_designer *designer, const sz_problem *problem)
{
    const sz_schedule *schedule = &designer->schedule;
    const size_t offset =
        schedule->passes > 1 ? problem->input * sz_steps_spectra_bytes(schedule) : 0;
    sz_spectra spectra = {.grid = schedule->grid,
                          .weights = (float complex *)(designer->spectra + offset)};
    if (problem->settings->fit == SZ_FIT_EXACT) {
        spectra.sides = spectra.weights + schedule->weight_count;
        spectra.factors = (float *)(spectra.sides + schedule->weight_count);
    }
    return spectra;
}

static sz_zone_source source_of(const sz_designer *designer, const sz_problem *problem)
{
    const sz_route route = designer->schedule.route[problem->input];
    return (sz_zone_source){designer->room, route == SZ_FROM_TABLE ? designer->table : NULL,
                            route == SZ_FROM_AVERAGES ? designer->averages[0] : NULL};
}

/* For a few bins anywhere in the band. Failing all else, the room gives them at the control points.
 */
static sz_zone_source whole_band_source(const sz_designer *designer, const sz_problem *problem)
{
    const bool held = designer->schedule.passes == 1 && is_by_bins(problem);
    return held ? source_of(designer, problem) : (sz_zone_source){.room = designer->room};
}

/* --- Room and zones --- */

static sz_status average(sz_designer *designer, sz_averages *averages, sz_averages_request request,
                         const sz_job *job, sz_error *error)
{
    request.room = designer->room;
    request.kernel = designer->options.kernel;
    request.moving = designer->moving;
    int computed = 0;
    const sz_status status = sz_averages_update(averages, &request, job, &computed, error);
    designer->work.points += computed;
    return status;
}

static sz_status find_zones(sz_designer *designer, sz_bins bins, const sz_job *job, sz_error *error)
{
    const sz_schedule *schedule = &designer->schedule;
    const sz_scene *scene = &designer->scene;
    const double share = !schedule->averaged ? 1 : schedule->tabulated ? 0.3 : 0;
    const sz_job first = sz_job_part(job, 0, share), second = sz_job_part(job, share, 0.9),
                 third = sz_job_part(job, 0.9, 1);
    sz_status status = SZ_OK;
    if (schedule->tabulated) {
        const sz_table_request request = {designer->room,
                                          schedule->grid,
                                          bins,
                                          sz_scene_receivers(scene, designer->receivers),
                                          designer->receivers,
                                          0,
                                          NULL};
        int computed = 0;
        status = sz_table_fill(designer->table, &request, &first, &computed, error);
        designer->work.points += computed;
    }
    sz_averages_request request = sz_schedule_averages(schedule, scene, designer->problems, false);
    request.bins = (sz_bins){bins.first, sz_min(bins.end, request.bins.end)};
    if (status == SZ_OK && schedule->averaged && request.bins.first < request.bins.end)
        status = average(designer, designer->averages[0], request, &second, error);
    if (status == SZ_OK && schedule->crossover.to_hz > 0)
        status =
            average(designer, designer->averages[1],
                    sz_schedule_averages(schedule, scene, designer->problems, true), &third, error);
    return status;
}

/* --- Method --- */

/* Settles which loudspeakers play, and silences the others. */
static sz_status select_speakers(sz_designer *designer, sz_input_state *state, const sz_job *job,
                                 sz_error *error)
{
    sz_problem *problem = &state->stated.problem;
    sz_subarray wanted = {problem->settings->subarray, problem->settings->subarray_offset};
    if (wanted.rule == SZ_SUBARRAY_AUTO) {
        const sz_zone_source source = whole_band_source(designer, problem);
        const sz_status status = sz_choose_subarray(problem, &source, job, &state->choice, error);
        if (status != SZ_OK)
            return status;
        wanted = state->choice;
    }
    const sz_subarray applied = sz_subarray_select(problem, wanted);
    sz_report_describe(problem, wanted, applied, &state->report);
    sz_report_tolerance(&designer->scene, problem, &state->report);
    sz_filters *kept = designer->kept;
    bool *on = kept->on[problem->input];
    memset(on, false, sizeof kept->on[0]);
    for (int l = 0; l < problem->speakers; l++)
        on[problem->speaker[l]] = true;
    for (int l = 0; l < kept->speakers; l++)
        if (!on[l])
            memset(sz_filter(kept, problem->input, l), 0, kept->stride * sizeof(float));
    return SZ_OK;
}

static bool suits_lanes(const sz_designer *designer, const sz_pass *pass)
{
    return !designer->options.general_only && sz_lanes_suit(pass->problem, pass->source.averages);
}

static sz_status solve(sz_designer *designer, sz_pass pass, sz_error *error)
{
    const sz_bins band = sz_problem_bins(pass.problem);
    const sz_lane_kernel *kernel = designer->options.kernel;
    pass.bins = (sz_bins){sz_max(pass.bins.first, band.first), sz_min(pass.bins.end, band.end)};
    if (pass.bins.first >= pass.bins.end)
        return SZ_OK;
    if (!suits_lanes(designer, &pass))
        return sz_pass_general(&pass, error);
    if (pass.source.averages)
        return sz_averaged_pass_in_lanes(&pass, kernel, error);
    return sz_pass_in_lanes(&pass, kernel, &designer->inputs[pass.problem->input].grams, error);
}

/* It has a grid of its own, and so a table or averages of its own too. */
static sz_status solve_broadband(sz_designer *designer, const sz_problem *problem,
                                 const sz_job *job, sz_error *error)
{
    const sz_route route = designer->schedule.route[problem->input];
    const sz_averages_request all = sz_broadband_averages(&designer->scene, problem);
    const sz_job first = sz_job_part(job, 0, 0);
    sz_table *table = route == SZ_FROM_TABLE ? sz_table_new() : NULL;
    sz_averages *averages = route == SZ_FROM_AVERAGES ? sz_averages_new() : NULL;
    sz_status status = route == SZ_FROM_FREE_FIELD ? SZ_OK : sz_out_of_memory(error);
    if (table)
        status = sz_table_fill(table,
                               &(sz_table_request){designer->room, all.grid, all.bins,
                                                   problem->bright + problem->dark,
                                                   problem->receiver, 0, NULL},
                               &first, &(int){0}, error);
    if (averages)
        status = average(designer, averages, all, &first, error);
    if (status == SZ_OK)
        status = sz_solve_broadband(problem, &(sz_zone_source){designer->room, table, averages},
                                    job, designer->kept, error);
    sz_table_free(table);
    sz_averages_free(averages);
    return status;
}

static sz_status take_given(sz_designer *designer, sz_input_state *state, sz_error *error)
{
    const sz_problem *problem = &state->stated.problem;
    sz_error remark = {""};
    const sz_status status = sz_method_at(problem->settings->method)
                                 ->give_taps(&designer->scene, problem, designer->kept, &remark);
    if (status != SZ_OK) {
        sz_error_set(error, "%s", remark.text);
        return status;
    }
    state->report = (sz_input_report){0};
    for (int l = 0; l < designer->kept->speakers; l++)
        state->report.speakers_on += designer->kept->on[problem->input][l];
    if (remark.text[0])
        sz_report_warn(&state->report, "%s", remark.text);
    if (!state->report.speakers_on)
        sz_report_warn(&state->report, "the filters are silent");
    state->current = state->settled = true;
    designer->work.inputs++;
    return SZ_OK;
}

/* --- Fit --- */

/* Filters that aim only the direct sound are short, and go round the modelling delay. */
static sz_status add_above_crossover(sz_designer *designer, const sz_problem *below,
                                     const sz_job *job, sz_error *error)
{
    sz_problem problem = *below;
    problem.crossover.above = true;
    problem.grid = designer->schedule.coarse_grid;
    problem.delay = sz_min(below->delay, problem.grid.size / 2);
    const int start = below->delay - problem.delay;
    problem.taps = sz_min(below->taps - start, problem.delay + problem.grid.size / 2);
    const sz_spectra spectra = {
        .grid = problem.grid,
        .weights =
            sz_alloc(problem.speakers * sz_spectra_stride(problem.grid), sizeof(float complex))};
    const sz_job solving = sz_job_part(job, 0, 0.8), fitting = sz_job_part(job, 0.8, 1);
    const sz_pass pass = {&problem,
                          {designer->room, NULL, designer->averages[1]},
                          sz_problem_bins(&problem),
                          &spectra,
                          &solving};
    sz_status status = spectra.weights ? solve(designer, pass, error) : sz_out_of_memory(error);
    if (status == SZ_OK)
        status = sz_fit_cut(&spectra, &problem, start, &fitting, designer->kept, error);
    free(spectra.weights);
    return status;
}

typedef struct {
    const sz_designer *designer;
    sz_pass pass;
} metered;

static sz_status find_levels(const void *context, float *energy, float *target_energy,
                             sz_error *error)
{
    const metered *self = context;
    if (self->pass.source.averages && suits_lanes(self->designer, &self->pass))
        return sz_averaged_levels_in_lanes(&self->pass, self->designer->options.kernel, energy,
                                           target_energy, error);
    return sz_pass_levels(&self->pass, energy, target_energy, error);
}

static sz_status fit(sz_designer *designer, sz_input_state *state, const sz_job *job,
                     sz_error *error)
{
    const sz_problem *problem = &state->stated.problem;
    const sz_spectra spectra = spectra_of(designer, problem);
    const sz_job first = sz_job_part(job, 0, 0.8), second = sz_job_part(job, 0.8, 0.9),
                 third = sz_job_part(job, 0.9, 1);
    const int steps = designer->moving ? MOVING_STEPS : SETTLED_STEPS;
    const sz_job measuring = sz_job_quiet(job);
    const metered levels = {designer,
                            {problem, whole_band_source(designer, problem),
                             sz_problem_bins(problem), &spectra, &measuring}};
    const sz_fit_options options = {
        .kernel = sz_fit_kernel_for(designer->cpu_flags),
        .meter = {&levels, find_levels},
        .steps = designer->options.fit_steps ? designer->options.fit_steps : steps,
        .least_gain = designer->moving ? moving_gain : settled_gain,
        .warm = designer->moving};
    sz_status status =
        spectra.factors
            ? sz_fit_exact(&spectra, problem, options, &state->fit, &first, designer->kept, error)
            : sz_fit_cut(&spectra, problem, 0, &first, designer->kept, error);
    if (status == SZ_OK && problem->crossover.to_hz > 0)
        status = add_above_crossover(designer, problem, &second, error);
    return status == SZ_OK ? sz_enforce_ceiling(problem, &third, designer->kept, error) : status;
}

/* --- All of them, pass by pass --- */

static sz_status design_input(sz_designer *designer, sz_input_state *state, sz_bins bins, bool last,
                              const sz_job *job, sz_error *error)
{
    const sz_problem *problem = &state->stated.problem;
    if (sz_method_at(problem->settings->method)->give_taps)
        return last ? take_given(designer, state, error) : SZ_OK;
    const sz_spectra spectra = spectra_of(designer, problem);
    const double share = !last ? 1 : spectra.factors ? 0.3 : 0.9;
    const sz_job solving = sz_job_part(job, 0, share), fitting = sz_job_part(job, share, 1);
    sz_status status = bins.first == 0 ? select_speakers(designer, state, job, error) : SZ_OK;
    if (status == SZ_OK && is_by_bins(problem))
        status = solve(designer,
                       (sz_pass){problem, source_of(designer, problem), bins, &spectra, &solving},
                       error);
    if (status != SZ_OK || !last)
        return status;
    status = is_by_bins(problem) ? fit(designer, state, &fitting, error)
                                 : solve_broadband(designer, problem, job, error);
    const sz_zone_source source = whole_band_source(designer, problem);
    if (status == SZ_OK)
        status = sz_check_level(problem, &source, designer->kept, &state->report, error);
    state->current = status == SZ_OK;
    state->settled = !designer->moving;
    designer->work.inputs += state->current;
    return status;
}

sz_status sz_steps_run(sz_designer *designer, const sz_job *job, sz_error *error)
{
    const sz_scene *scene = &designer->scene;
    const sz_schedule *schedule = &designer->schedule;
    int stale[SZ_MAX_INPUTS], count = 0;
    for (int input = 0; input < sz_scene_inputs(scene); input++)
        if (!designer->inputs[input].current)
            stale[count++] = input;
    sz_status status = SZ_OK;
    for (int pass = 0; count > 0 && pass < schedule->passes && status == SZ_OK; pass++) {
        const bool last = pass == schedule->passes - 1;
        const sz_bins bins = {pass * schedule->per_pass,
                              last ? schedule->bins : (pass + 1) * schedule->per_pass};
        const sz_job part =
            sz_job_part(job, (double)pass / schedule->passes, (pass + 1.0) / schedule->passes);
        const sz_job finding = sz_job_part(&part, 0, 0.5);
        const int before = designer->work.points;
        status = find_zones(designer, bins, &finding, error);
        const sz_job rest = sz_job_part(&part, designer->work.points > before ? 0.5 : 0, 1);
        for (int i = 0; i < count && status == SZ_OK; i++) {
            const sz_job own = sz_job_part(&rest, (double)i / count, (i + 1.0) / count);
            status = design_input(designer, &designer->inputs[stale[i]], bins, last, &own, error);
            if (status != SZ_OK && status != SZ_CANCELLED)
                sz_scene_blame(scene, sz_scene_input(scene, stale[i]).programme, error);
        }
    }
    return status;
}
