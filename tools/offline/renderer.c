#include "tools/offline/renderer.h"

#include <stdlib.h>

#include "dsp/base/memory.h"
#include "engine/audio/move.h"
#include "library/player.h"

typedef struct {
    const sz_render_task *task;
    const sz_scene *scene;
    soundzone_player *player;
    size_t latency;
    int next_cue;
    bool edited; /* by more than poses, since the player was updated */
    bool moving; /* when it was */
    sz_tracking tracking;
    uint64_t played_moves;
    double moved_at, move_gap_s, swap_ends_at;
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
    const sz_script *script = r->task->script;
    sz_settings *settings = &r->task->scene->ready;
    const uint64_t moves = r->tracking.moves;
    const double now = (double)frame / r->scene->rate;
    sz_status status = SZ_OK;
    for (int cue = r->next_cue; !status && cue_is_due(r, frame);) {
        status = sz_script_step(script, &r->next_cue, settings, &r->tracking, error);
        for (; cue < r->next_cue; cue++)
            r->edited |= sz_pose_zone(settings, script->cues[cue].address) < 0;
    }
    sz_tracking_wait(&r->tracking, settings, now, &(double){INFINITY});
    if (r->tracking.moves != moves) {
        r->move_gap_s = now - r->moved_at < SZ_MOVEMENT_GAP_S ? now - r->moved_at : r->move_gap_s;
        r->moved_at = now;
    }
    return status;
}

/* Poses wait for the last swap to end, since filters that came sooner would not be played. */
static sz_status follow_script(renderer *r, size_t frame, sz_error *error)
{
    const sz_path *path = sz_path_of_player(r->player);
    const sz_mix *mix = &r->task->scene->ready.mix;
    const double now = (double)frame / r->scene->rate;
    r->tracking.delay_s =
        sz_path_move_delay(path, mix, r->move_gap_s) + r->task->period / 2.0 / r->scene->rate;
    const sz_status status = take_cues(r, frame, error);
    const bool moved = r->tracking.moves != r->played_moves && now >= r->swap_ends_at;
    const bool moving = r->tracking.moves && now - r->moved_at < SZ_MOVEMENT_GAP_S;
    if (status || !(r->edited || moved || (r->moving && !moving)))
        return status;
    r->moving = moving;
    r->edited = false;
    r->played_moves = r->tracking.moves;
    r->swap_ends_at = now + sz_path_move_time(path, mix);
    return sz_update_player(r->player, r->task->scene, moving, error);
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
