#include "dsp/design/designer.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/cpu.h"
#include "dsp/base/memory.h"
#include "dsp/design/methods/method.h"
#include "dsp/design/steps.h"
#include "dsp/design/zones/poses.h"

size_t sz_design_bytes(const sz_scene *scene)
{
    const int inputs = sz_scene_inputs(scene);
    sz_stated_problem stated;
    sz_problem counted[SZ_MAX_INPUTS];
    const sz_problem *problems[SZ_MAX_INPUTS];
    for (int input = 0; input < inputs; input++) {
        counted[input] = *sz_problem_state(&stated, scene, input);
        counted[input].receiver = NULL; /* the sizes depend only on how many there are */
        problems[input] = &counted[input];
    }
    return sizeof(sz_designer) + sz_schedule_bytes(scene, problems);
}

static void forget_transfer_functions(sz_designer *designer)
{
    sz_table_clear(designer->table);
    for (int i = 0; i < SZ_COUNT(designer->averages); i++)
        sz_averages_clear(designer->averages[i]);
    for (int input = 0; input < SZ_MAX_INPUTS; input++)
        sz_grams_clear(&designer->inputs[input].grams);
}

void sz_designer_free(sz_designer *designer)
{
    if (!designer)
        return;
    for (int input = 0; input < SZ_MAX_INPUTS; input++) {
        sz_grams_clear(&designer->inputs[input].grams);
        sz_fit_forget(&designer->inputs[input].fit);
    }
    sz_table_free(designer->table);
    for (int i = 0; i < SZ_COUNT(designer->averages); i++)
        sz_averages_free(designer->averages[i]);
    sz_room_free(designer->room);
    free(designer->spectra);
    sz_filters_free(designer->kept);
    free(designer);
}

sz_designer *sz_designer_new(unsigned cpu_flags)
{
    sz_designer *designer = calloc(1, sizeof *designer);
    if (!designer)
        return NULL;
    designer->cpu_flags = cpu_flags;
    designer->table = sz_table_new();
    for (int i = 0; i < SZ_COUNT(designer->averages); i++)
        designer->averages[i] = sz_averages_new();
    if (!designer->table || !designer->averages[0] || !designer->averages[1]) {
        sz_designer_free(designer);
        return NULL;
    }
    sz_designer_set_options(designer, (sz_designer_options){0});
    return designer;
}

void sz_designer_set_options(sz_designer *designer, sz_designer_options options)
{
    if (!options.kernel)
        options.kernel = sz_lane_kernel_for(designer->cpu_flags);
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

static bool same_schedule(const sz_schedule *a, const sz_schedule *b)
{
    return a->grid.size == b->grid.size && a->coarse_grid.size == b->coarse_grid.size &&
           a->crossover.to_hz == b->crossover.to_hz;
}

static void state_problems(sz_designer *designer)
{
    const sz_scene *scene = &designer->scene;
    const int inputs = sz_scene_inputs(scene);
    for (int input = 0; input < inputs; input++)
        designer->problems[input] = sz_problem_state(&designer->inputs[input].stated, scene, input);
    designer->schedule =
        sz_scene_schedule(scene, designer->problems, designer->options.table_bytes);
    for (int input = 0; input < inputs; input++)
        if (designer->schedule.route[input] == SZ_FROM_AVERAGES &&
            sz_method_at(designer->problems[input]->settings->method)->solve_bin)
            designer->inputs[input].stated.problem.crossover = designer->schedule.crossover;
}

/* Takes on a scene, and drops whatever it makes stale. */
static sz_status adopt_scene(sz_designer *designer, const sz_scene *scene, sz_error *error)
{
    const int inputs = sz_scene_inputs(scene);
    const bool same_room = designer->room && sz_same_room(&designer->scene, scene);
    for (int input = 0; input < SZ_MAX_INPUTS; input++) {
        sz_input_state *state = &designer->inputs[input];
        state->current = state->current && (state->settled || designer->moving) && input < inputs &&
                         sz_same_input(&designer->scene, scene, input);
        if (input >= inputs ||
            sz_scene_programme(scene, input)->design.subarray != SZ_SUBARRAY_AUTO)
            state->choice.rule = SZ_SUBARRAY_AUTO;
    }
    const sz_schedule before = designer->schedule;
    const bool same_inputs = inputs == sz_scene_inputs(&designer->scene);
    memcpy(&designer->scene, scene, sizeof *scene);
    state_problems(designer);
    if (!same_room || !same_inputs || !same_schedule(&before, &designer->schedule)) {
        forget_transfer_functions(designer);
        for (int input = 0; input < SZ_MAX_INPUTS; input++)
            designer->inputs[input].current = false;
    }
    if (!designer->schedule.tabulated)
        sz_table_clear(designer->table);
    if (!designer->schedule.averaged)
        sz_averages_clear(designer->averages[0]);
    if (same_room) {
        sz_room_trim(designer->room);
        return SZ_OK;
    }
    sz_room_free(designer->room);
    designer->room = NULL;
    return sz_scene_room(scene, &designer->room, error);
}

static bool same_shape(const sz_filters *filters, const sz_scene *scene)
{
    return filters && filters->inputs == sz_scene_inputs(scene) &&
           filters->speakers == scene->array.count && filters->taps == scene->taps;
}

static bool reserve(sz_designer *designer)
{
    const sz_scene *scene = &designer->scene;
    const size_t bytes = sz_steps_spectra_bytes(&designer->schedule) *
                         (designer->schedule.passes > 1 ? sz_scene_inputs(scene) : 1);
    if (designer->spectra_bytes != bytes) {
        free(designer->spectra);
        designer->spectra = sz_alloc(bytes, 1);
        designer->spectra_bytes = designer->spectra ? bytes : 0;
    }
    if (!same_shape(designer->kept, scene)) {
        sz_filters_free(designer->kept);
        designer->kept = sz_filters_new(sz_scene_inputs(scene), scene->array.count, scene->taps);
    }
    return designer->spectra && designer->kept;
}

/* Brings designer->kept up to date with a scene. */
static sz_status design(sz_designer *designer, const sz_scene *scene, bool moving,
                        const sz_job *job, sz_design_report *report, sz_error *error)
{
    designer->work = (sz_design_work){0};
    sz_status status = sz_scene_check(scene, error);
    designer->moving = status == SZ_OK && moving && sz_designer_can_follow(scene);
    if (status == SZ_OK)
        status = adopt_scene(designer, scene, error);
    if (status == SZ_OK)
        status = reserve(designer) ? sz_steps_run(designer, job, error) : sz_out_of_memory(error);
    if (status != SZ_OK)
        return status;
    for (int input = 0; report && input < SZ_MAX_INPUTS; input++)
        report->input[input] =
            input < sz_scene_inputs(scene) ? designer->inputs[input].report : (sz_input_report){0};
    sz_job_progress(job, 1);
    return SZ_OK;
}

static sz_status design_into(sz_designer *designer, const sz_scene *scene, bool moving,
                             const sz_job *job, sz_filters *filters, sz_design_report *report,
                             sz_error *error)
{
    const sz_status status = design(designer, scene, moving, job, report, error);
    if (status != SZ_OK)
        return status;
    if (!same_shape(filters, scene))
        return sz_fail(error, "the filters do not have the scene's shape");
    sz_filters_copy(filters, designer->kept);
    return SZ_OK;
}

sz_status sz_designer_run(sz_designer *designer, const sz_scene *scene, const sz_job *job,
                          sz_filters *filters, sz_design_report *report, sz_error *error)
{
    return design_into(designer, scene, false, job, filters, report, error);
}

bool sz_designer_can_follow(const sz_scene *scene)
{
    bool posed = false, quicker = false;
    for (int zone = 0; zone < scene->zone_count; zone++)
        posed |= sz_zone_has_poses(&scene->room, &scene->zones[zone]);
    for (int programme = 0; programme < scene->programme_count; programme++) {
        const sz_design_settings *settings = &scene->programmes[programme].design;
        quicker |= settings->fit == SZ_FIT_EXACT ||
                   (posed && sz_method_at(settings->method)->by_covariance);
    }
    return quicker;
}

sz_status sz_designer_follow(sz_designer *designer, const sz_scene *scene, const sz_job *job,
                             sz_filters *filters, sz_design_report *report, sz_error *error)
{
    return design_into(designer, scene, true, job, filters, report, error);
}

sz_status sz_design(const sz_scene *scene, const sz_job *job, sz_filters **filters,
                    sz_design_report *report, sz_error *error)
{
    *filters = NULL;
    sz_designer *designer = sz_designer_new(sz_cpu_flags());
    if (!designer)
        return sz_out_of_memory(error);
    const sz_status status = design(designer, scene, false, job, report, error);
    if (status == SZ_OK) {
        *filters = designer->kept;
        designer->kept = NULL;
    }
    sz_designer_free(designer);
    return status;
}
