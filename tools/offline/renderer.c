#include "tools/offline/renderer.h"

#include <stdlib.h>

#include "dsp/base/memory.h"

typedef struct {
    const sz_render_task *task;
    const sz_scene *scene;
    soundzone_player *player;
    size_t latency;
    int next_cue;
    float *planes;      /* [inputs + loudspeakers][period] */
    float *interleaved; /* a period of the output */
    const float *in[SZ_MAX_INPUTS];
    float *out[SZ_MAX_SPEAKERS];
} renderer;

static bool cue_is_due(const renderer *r, size_t frame)
{
    const sz_script *script = r->task->script;
    return r->next_cue < script->count &&
           round(script->cues[r->next_cue].seconds * r->scene->rate) <= (double)frame;
}

static sz_status take_cues(renderer *r, size_t frame, sz_error *error)
{
    sz_status status = SZ_OK;
    while (!status && cue_is_due(r, frame))
        status = sz_script_step(r->task->script, &r->next_cue, &r->task->scene->ready, error);
    return status;
}

static sz_status follow_script(renderer *r, size_t frame, sz_error *error)
{
    if (!cue_is_due(r, frame))
        return SZ_OK;
    const sz_status status = take_cues(r, frame, error);
    if (status)
        return status;
    return soundzone_player_update(r->player, r->task->scene, NULL, 0, error->text);
}

static sz_status start(renderer *r, sz_error *error)
{
    const int inputs = sz_scene_inputs(r->scene), speakers = r->scene->array.count;
    const int period = r->task->period;
    r->planes = sz_alloc(inputs + speakers, period * sizeof(float));
    r->interleaved = sz_alloc(speakers, period * sizeof(float));
    if (!r->planes || !r->interleaved)
        return sz_out_of_memory(error);
    for (int input = 0; input < inputs; input++)
        r->in[input] = r->planes + input * period;
    for (int speaker = 0; speaker < speakers; speaker++)
        r->out[speaker] = r->planes + (inputs + speaker) * period;

    soundzone_report *report = NULL;
    sz_status status = take_cues(r, 0, error);
    if (!status)
        status = soundzone_player_new(r->task->scene, NULL, 0, period, &r->player, error->text);
    if (!status)
        status = soundzone_player_report(r->player, &report, error->text);
    if (!status)
        r->latency = (size_t)soundzone_report_number(report, "latency");
    soundzone_report_free(report);
    return status;
}

static sz_status read_period(renderer *r, sz_error *error)
{
    const sz_render_task *task = r->task;
    sz_status status = SZ_OK;
    for (int input = 0; !status && input < SZ_MAX_INPUTS; input++)
        if (task->input[input])
            status = sz_render_input_get(task->input[input], r->planes + input * task->period,
                                         task->period, error);
    return status;
}

/* Writes the part of the period from `start` that lies within the file. */
static sz_status write_period(renderer *r, size_t start, sz_error *error)
{
    const size_t latency = r->latency, speakers = r->scene->array.count;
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

sz_status sz_render(const sz_render_task *task, soundzone_report **report, sz_error *error)
{
    renderer r = {.task = task, .scene = &task->scene->ready.scene};
    sz_status status = start(&r, error);
    for (size_t frame = 0; !status && frame < task->frames + r.latency; frame += task->period) {
        status = follow_script(&r, frame, error);
        if (!status)
            status = read_period(&r, error);
        if (!status) {
            soundzone_player_process(r.player, r.in, r.out);
            status = write_period(&r, frame, error);
        }
    }
    if (!status)
        status = soundzone_player_report(r.player, report, error->text);
    soundzone_player_free(r.player);
    free(r.planes);
    free(r.interleaved);
    return status;
}
