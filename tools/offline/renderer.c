#include "tools/offline/renderer.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/cpu.h"
#include "dsp/base/memory.h"
#include "dsp/design/designer.h"
#include "engine/audio/move.h"

typedef struct {
    const sz_render_task *task;
    sz_designer *designer;
    sz_filters *filters;
    sz_path *path;
    uint64_t serial;
    int next_cue;
    float *planes;      /* [zones + loudspeakers][period] */
    float *interleaved; /* a period of the output */
    const float *in[SZ_MAX_ZONES];
    float *out[SZ_MAX_SPEAKERS];
} renderer;

static sz_status redesign(renderer *r, bool move, sz_error *error)
{
    const sz_scene *scene = &r->task->settings->scene;
    sz_status status = sz_designer_run(r->designer, scene, r->task->job, r->filters, NULL, error);
    if (!status)
        status = sz_filters_trim(r->filters, scene, error);
    if (!status)
        (move ? sz_path_set_moved_filters : sz_path_set_filters)(r->path, r->filters, ++r->serial);
    return status;
}

static bool cue_is_due(const renderer *r, size_t frame)
{
    const sz_script *script = r->task->script;
    return r->next_cue < script->count && round(script->cues[r->next_cue].seconds *
                                                r->task->settings->scene.rate) <= (double)frame;
}

static sz_status take_cues(renderer *r, size_t frame, sz_error *error)
{
    sz_status status = SZ_OK;
    while (!status && cue_is_due(r, frame))
        status = sz_script_step(r->task->script, &r->next_cue, r->task->settings, error);
    return status;
}

static sz_status follow_script(renderer *r, size_t frame, sz_error *error)
{
    if (!cue_is_due(r, frame))
        return SZ_OK;
    const sz_settings *settings = r->task->settings;
    sz_scene *before = malloc(sizeof *before);
    if (!before)
        return sz_out_of_memory(error);
    memcpy(before, &settings->scene, sizeof *before);
    sz_status status = take_cues(r, frame, error);
    if (!status && memcmp(before, &settings->scene, sizeof *before) != 0)
        status = redesign(r, sz_is_move(before, &settings->scene), error);
    if (!status)
        sz_path_set_mix(r->path, &settings->mix, ++r->serial);
    free(before);
    return status;
}

static sz_status start(renderer *r, sz_error *error)
{
    const sz_render_task *task = r->task;
    const sz_scene *scene = &task->settings->scene;
    const sz_path_shape shape = {.inputs = scene->zone_count,
                                 .outputs = scene->array.count,
                                 .taps = scene->taps,
                                 .period = task->period,
                                 .rate = scene->rate,
                                 .cpu_flags = sz_cpu_flags()};
    r->designer = sz_designer_new(shape.cpu_flags);
    r->filters = sz_filters_new(shape.inputs, shape.outputs, shape.taps);
    r->planes = sz_alloc(shape.inputs + shape.outputs, shape.period * sizeof(float));
    r->interleaved = sz_alloc(shape.outputs, shape.period * sizeof(float));
    if (!r->designer || !r->filters || !r->planes || !r->interleaved)
        return sz_out_of_memory(error);
    for (int zone = 0; zone < shape.inputs; zone++)
        r->in[zone] = r->planes + zone * shape.period;
    for (int speaker = 0; speaker < shape.outputs; speaker++)
        r->out[speaker] = r->planes + (shape.inputs + speaker) * shape.period;

    sz_status status = take_cues(r, 0, error);
    if (!status)
        status = sz_path_new(&shape, &task->settings->mix, &r->path, error);
    if (status)
        return status;
    sz_path_skip_fade_in(r->path);
    return redesign(r, false, error);
}

static sz_status read_period(renderer *r, sz_error *error)
{
    const sz_render_task *task = r->task;
    sz_status status = SZ_OK;
    for (int zone = 0; !status && zone < SZ_MAX_ZONES; zone++)
        if (task->input[zone])
            status = sz_render_input_get(task->input[zone], r->planes + zone * task->period,
                                         task->period, error);
    return status;
}

/* Writes the part of the period from `start` that lies within the file. */
static sz_status write_period(renderer *r, size_t start, sz_error *error)
{
    const size_t latency = sz_path_latency(r->path), speakers = r->filters->speakers;
    size_t count = 0;
    for (int frame = 0; frame < r->task->period; frame++) {
        if (start + frame < latency || start + frame >= latency + r->task->frames)
            continue;
        for (size_t speaker = 0; speaker < speakers; speaker++)
            r->interleaved[count * speakers + speaker] = r->out[speaker][frame];
        count++;
    }
    return sz_sound_put(r->task->output, r->interleaved, count, error);
}

sz_status sz_render(const sz_render_task *task, sz_meters *meters, sz_error *error)
{
    renderer r = {.task = task};
    sz_status status = start(&r, error);
    for (size_t frame = 0; !status && frame < task->frames + sz_path_latency(r.path);
         frame += task->period) {
        status = follow_script(&r, frame, error);
        if (!status)
            status = read_period(&r, error);
        if (!status) {
            sz_path_process(r.path, r.in, r.out);
            status = write_period(&r, frame, error);
        }
    }
    if (!status)
        sz_path_meters(r.path, meters);
    for (int zone = 0; !status && zone < SZ_MAX_ZONES; zone++)
        if (task->input[zone])
            meters->bad_samples += sz_render_input_bad_samples(task->input[zone]);
    sz_path_free(r.path);
    sz_designer_free(r.designer);
    sz_filters_free(r.filters);
    free(r.planes);
    free(r.interleaved);
    return status;
}
