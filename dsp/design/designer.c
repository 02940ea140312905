#include "dsp/design/designer.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/cpu.h"
#include "dsp/base/memory.h"
#include "dsp/design/fit/ceiling.h"
#include "dsp/design/fit/cut.h"
#include "dsp/design/level.h"
#include "dsp/design/methods/method.h"
#include "dsp/design/problems.h"
#include "dsp/design/report.h"
#include "dsp/design/schedule.h"
#include "dsp/design/solve/choose.h"
#include "dsp/design/solve/lanes.h"
#include "dsp/design/solve/pass.h"

typedef struct {
    sz_stated_problem stated;
    sz_subarray choice; /* what subarray "auto" last took */
    sz_grams grams;
    sz_input_report report;
    bool current; /* the kept filters and the report are right for the designer's scene */
} input_state;

struct sz_designer {
    unsigned cpu_flags;
    sz_designer_options options;
    sz_design_work work;
    sz_scene scene;
    sz_room *room;
    sz_bin_grid grid;
    sz_table *table;
    sz_receiver receivers[2 * SZ_MAX_RECEIVERS]; /* those that the table is to hold */
    float complex *weights;
    size_t weight_count;
    sz_filters *kept;
    input_state inputs[SZ_MAX_INPUTS];
};

size_t sz_design_bytes(const sz_scene *scene)
{
    return sizeof(sz_designer) + sz_schedule_bytes(scene);
}

sz_designer *sz_designer_new(unsigned cpu_flags)
{
    sz_designer *designer = calloc(1, sizeof *designer);
    sz_table *table = sz_table_new();
    if (!designer || !table) {
        free(designer);
        sz_table_free(table);
        return NULL;
    }
    designer->cpu_flags = cpu_flags;
    designer->table = table;
    sz_designer_set_options(designer, (sz_designer_options){0});
    return designer;
}

static void forget_transfer_functions(sz_designer *designer)
{
    sz_table_clear(designer->table);
    for (int input = 0; input < SZ_MAX_INPUTS; input++)
        sz_grams_clear(&designer->inputs[input].grams);
}

void sz_designer_free(sz_designer *designer)
{
    if (designer) {
        forget_transfer_functions(designer);
        sz_room_free(designer->room);
        sz_table_free(designer->table);
        free(designer->weights);
        sz_filters_free(designer->kept);
    }
    free(designer);
}

void sz_designer_set_options(sz_designer *designer, sz_designer_options options)
{
    if (!options.kernel)
        options.kernel = sz_lane_kernel_for(designer->cpu_flags);
    if (!options.table_bytes)
        options.table_bytes = SZ_TABLE_BUDGET;
    designer->options = options;
    forget_transfer_functions(designer);
    for (int input = 0; input < SZ_MAX_INPUTS; input++) {
        designer->inputs[input].current = false;
        designer->inputs[input].choice.rule = SZ_SUBARRAY_AUTO;
    }
}

sz_design_work sz_designer_work(const sz_designer *designer)
{
    return designer->work;
}

/* Takes on a scene, and drops whatever it makes stale. */
static sz_status adopt_scene(sz_designer *designer, const sz_scene *scene, sz_error *error)
{
    const sz_bin_grid grid = sz_scene_grid(scene);
    const bool same_room = designer->room && sz_same_room(&designer->scene, scene);
    if (!same_room || grid.size != designer->grid.size ||
        sz_scene_inputs(scene) != sz_scene_inputs(&designer->scene))
        forget_transfer_functions(designer);
    for (int input = 0; input < SZ_MAX_INPUTS; input++) {
        input_state *state = &designer->inputs[input];
        state->current = state->current && input < sz_scene_inputs(scene) &&
                         sz_same_input(&designer->scene, scene, input);
        if (input >= sz_scene_inputs(scene) ||
            sz_scene_programme(scene, input)->design.subarray != SZ_SUBARRAY_AUTO)
            state->choice.rule = SZ_SUBARRAY_AUTO;
    }
    memcpy(&designer->scene, scene, sizeof *scene);
    designer->grid = grid;
    if (same_room)
        return SZ_OK;
    sz_room_free(designer->room);
    designer->room = NULL;
    return sz_scene_room(scene, &designer->room, error);
}

static bool same_shape(const sz_filters *filters, const sz_scene *scene)
{
    return filters && filters->inputs == sz_scene_inputs(scene) &&
           filters->speakers == scene->array.count && filters->taps == scene->taps;
}

static bool reserve(sz_designer *designer, const sz_schedule *schedule)
{
    const sz_scene *scene = &designer->scene;
    if (designer->weight_count != schedule->weight_count) {
        free(designer->weights);
        designer->weights = sz_alloc(schedule->weight_count, sizeof *designer->weights);
        designer->weight_count = designer->weights ? schedule->weight_count : 0;
    }
    if (!same_shape(designer->kept, scene)) {
        sz_filters_free(designer->kept);
        designer->kept = sz_filters_new(sz_scene_inputs(scene), scene->array.count, scene->taps);
    }
    return designer->weights && designer->kept;
}

/* Settles which loudspeakers play, and silences the others. */
static sz_status start_input(sz_designer *designer, int input, const sz_zone_source *source,
                             const sz_job *job, sz_error *error)
{
    input_state *state = &designer->inputs[input];
    sz_problem *problem = sz_problem_state(&state->stated, &designer->scene, input);
    sz_subarray wanted = {problem->settings->subarray, problem->settings->subarray_offset};
    if (wanted.rule == SZ_SUBARRAY_AUTO) {
        const sz_status status = sz_choose_subarray(problem, source, job, &state->choice, error);
        if (status != SZ_OK)
            return status;
        wanted = state->choice;
    }
    const sz_subarray applied = sz_subarray_select(problem, wanted);
    sz_report_describe(problem, wanted, applied, &state->report);
    sz_filters *kept = designer->kept;
    memset(kept->on[input], false, sizeof kept->on[input]);
    for (int l = 0; l < problem->speakers; l++)
        kept->on[input][problem->speaker[l]] = true;
    for (int l = 0; l < kept->speakers; l++)
        if (!kept->on[input][l])
            memset(sz_filter(kept, input, l), 0, kept->stride * sizeof(float));
    return SZ_OK;
}

static sz_status finish_input(sz_designer *designer, int input, const sz_zone_source *source,
                              sz_error *error)
{
    input_state *state = &designer->inputs[input];
    const sz_status status =
        sz_check_level(&state->stated.problem, source, designer->kept, &state->report, error);
    state->current = status == SZ_OK;
    designer->work.inputs += state->current;
    return status;
}

static sz_status solve_pass(sz_designer *designer, const sz_schedule *schedule, int input,
                            sz_bins bins, const sz_job *job, sz_error *error)
{
    input_state *state = &designer->inputs[input];
    const sz_problem *problem = &state->stated.problem;
    const bool last = bins.end == schedule->bins;
    if (!sz_method_at(problem->settings->method)->solve_bin)
        return last ? sz_solve_broadband(problem, designer->room, job, designer->kept, error)
                    : SZ_OK;

    const size_t offset = schedule->passes > 1 ? input * schedule->weights_per_programme : 0;
    const sz_spectra spectra = {designer->grid, designer->weights + offset};
    const sz_bins band = sz_band_bins(problem->settings->band, designer->grid);
    const sz_job solving = sz_job_part(job, 0, 0.9), fitting = sz_job_part(job, 0.9, 0.95),
                 limiting = sz_job_part(job, 0.95, 1);
    const sz_pass pass = {.problem = problem,
                          .source = {designer->room, schedule->tabulated ? designer->table : NULL},
                          .bins = {sz_max(bins.first, band.first), sz_min(bins.end, band.end)},
                          .spectra = &spectra,
                          .job = &solving};
    sz_status status = SZ_OK;
    if (pass.bins.first < pass.bins.end)
        status = sz_lanes_suit(problem) && !designer->options.general_only
                     ? sz_pass_in_lanes(&pass, designer->options.kernel, &state->grams, error)
                     : sz_pass_general(&pass, error);
    if (status == SZ_OK && last)
        status = sz_fit_cut(&spectra, problem, &fitting, designer->kept, error);
    if (status == SZ_OK && last)
        status = sz_enforce_ceiling(problem, &limiting, designer->kept, error);
    return status;
}

static sz_status design_pass(sz_designer *designer, const sz_schedule *schedule, sz_bins bins,
                             const sz_job *job, sz_error *error)
{
    const sz_scene *scene = &designer->scene;
    int stale[SZ_MAX_INPUTS], count = 0, computed = 0;
    for (int input = 0; input < sz_scene_inputs(scene); input++)
        if (!designer->inputs[input].current)
            stale[count++] = input;

    sz_status status = SZ_OK;
    const sz_job tabulating = sz_job_part(job, 0, 0.5);
    if (count && schedule->tabulated)
        status = sz_table_fill(designer->table, designer->room, designer->receivers,
                               sz_scene_receivers(scene, designer->receivers), designer->grid, bins,
                               &tabulating, &computed, error);
    designer->work.points += computed;

    const sz_job solving = sz_job_part(job, computed ? 0.5 : 0, 1);
    const sz_zone_source whole_band = {
        designer->room, schedule->tabulated && schedule->passes == 1 ? designer->table : NULL};
    for (int i = 0; i < count && status == SZ_OK; i++) {
        const sz_job part = sz_job_part(&solving, (double)i / count, (i + 1.0) / count);
        if (bins.first == 0)
            status = start_input(designer, stale[i], &whole_band, job, error);
        if (status == SZ_OK)
            status = solve_pass(designer, schedule, stale[i], bins, &part, error);
        if (status == SZ_OK && bins.end == schedule->bins)
            status = finish_input(designer, stale[i], &whole_band, error);
        if (status != SZ_OK && status != SZ_CANCELLED)
            sz_scene_blame(scene, sz_scene_input(scene, stale[i]).programme, error);
    }
    return status;
}

/* Brings designer->kept up to date with a scene. */
static sz_status design(sz_designer *designer, const sz_scene *scene, const sz_job *job,
                        sz_design_report *report, sz_error *error)
{
    designer->work = (sz_design_work){0};
    sz_status status = sz_scene_check(scene, error);
    if (status == SZ_OK)
        status = adopt_scene(designer, scene, error);
    if (status != SZ_OK)
        return status;
    const sz_schedule schedule =
        sz_scene_schedule(scene, designer->grid, designer->options.table_bytes);
    if (!reserve(designer, &schedule))
        return sz_out_of_memory(error);
    for (int pass = 0; pass < schedule.passes && status == SZ_OK; pass++) {
        const sz_bins bins = {pass * schedule.per_pass,
                              sz_min((pass + 1) * schedule.per_pass, schedule.bins)};
        const sz_job part =
            sz_job_part(job, (double)pass / schedule.passes, (pass + 1.0) / schedule.passes);
        status = design_pass(designer, &schedule, bins, &part, error);
    }
    if (status != SZ_OK)
        return status;
    for (int input = 0; report && input < SZ_MAX_INPUTS; input++)
        report->input[input] =
            input < sz_scene_inputs(scene) ? designer->inputs[input].report : (sz_input_report){0};
    sz_job_progress(job, 1);
    return SZ_OK;
}

sz_status sz_designer_run(sz_designer *designer, const sz_scene *scene, const sz_job *job,
                          sz_filters *filters, sz_design_report *report, sz_error *error)
{
    const sz_status status = design(designer, scene, job, report, error);
    if (status != SZ_OK)
        return status;
    if (!same_shape(filters, scene))
        return sz_fail(error, "the filters do not have the scene's shape");
    sz_filters_copy(filters, designer->kept);
    return SZ_OK;
}

sz_status sz_design(const sz_scene *scene, const sz_job *job, sz_filters **filters,
                    sz_design_report *report, sz_error *error)
{
    *filters = NULL;
    sz_designer *designer = sz_designer_new(sz_cpu_flags());
    if (!designer)
        return sz_out_of_memory(error);
    const sz_status status = design(designer, scene, job, report, error);
    if (status == SZ_OK) {
        *filters = designer->kept;
        designer->kept = NULL;
    }
    sz_designer_free(designer);
    return status;
}
