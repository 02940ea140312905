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
    sz_render_sink sink;
    int solos;
    float *planes; /* [inputs + (1 + solos) * loudspeakers + 1][period]; the last is silence */
    const float *in[SZ_MAX_INPUTS];
    const float *silence;
    float *out[1 + SZ_MAX_INPUTS][SZ_MAX_SPEAKERS]; /* all programmes, and then each alone */
} renderer;

static bool cue_is_due(const renderer *r, size_t frame)
{
    const sz_script *script = &r->task->script;
    return r->next_cue < script->count &&
           round(script->cues[r->next_cue].seconds * r->scene->rate) <= (double)frame;
}

static sz_status take_cues(renderer *r, size_t frame, sz_error *error)
{
    const sz_script *script = &r->task->script;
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
    const bool moving = (r->tracking.moves && now - r->moved_at < SZ_MOVEMENT_GAP_S) ||
                        (r->next_cue && r->task->script.cues[r->next_cue - 1].moving);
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
    const int outputs = (1 + r->solos) * speakers;
    r->planes = sz_alloc(inputs + outputs + 1, period * sizeof(float));
    if (!r->planes)
        return sz_out_of_memory(error);
    for (int input = 0; input < inputs; input++)
        r->in[input] = r->planes + input * period;
    for (int i = 0; i < outputs; i++)
        r->out[i / speakers][i % speakers] = r->planes + (inputs + i) * period;
    r->silence = r->planes + (inputs + outputs) * period;

    soundzone_report *report = NULL;
    sz_status status = take_cues(r, 0, error);
    if (!status)
        status = sz_new_player(r->task->scene,
                               (sz_player_room){period, r->task->taps, r->solos,
                                                r->sink.predicts ? r->task->configured_trim : NULL},
                               &r->player, error);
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

static void process(renderer *r)
{
    soundzone_player_process(r->player, r->in, r->out[0]);
    for (int programme = 0; programme < r->solos; programme++) {
        const float *in[SZ_MAX_INPUTS];
        for (int input = 0; input < sz_scene_inputs(r->scene); input++)
            in[input] =
                sz_scene_input(r->scene, input).programme == programme ? r->in[input] : r->silence;
        sz_path_process(sz_solo_of_player(r->player, programme), in, r->out[1 + programme]);
    }
}

/* Gives the part of the period from `start` that lies within the sound. */
static sz_status give_period(renderer *r, size_t start, sz_error *error)
{
    const size_t first = start > r->latency ? start : r->latency;
    const size_t end = start + r->task->period, last = r->latency + r->task->frames;
    if (first >= end)
        return SZ_OK;
    sz_rendered sound = {.frames = (int)((end < last ? end : last) - first),
                         .tracking = &r->tracking};
    for (int part = 0; part <= r->solos; part++)
        for (int l = 0; l < r->scene->array.count; l++)
            (part ? sound.solo[part - 1] : sound.all)[l] = r->out[part][l] + (first - start);
    return r->sink.take(r->sink.context, &sound, error);
}

sz_status sz_render(const sz_render_task *task, sz_render_sink sink, soundzone_report **report,
                    sz_error *error)
{
    renderer r = {.task = task, .scene = &task->scene->ready.scene, .sink = sink};
    r.solos = sink.predicts ? r.scene->programme_count : 0;
    sz_status status = start(&r, error);
    for (size_t frame = 0; !status && frame < task->frames + r.latency; frame += task->period) {
        status = follow_script(&r, frame, error);
        if (!status)
            status = read_period(&r, error);
        if (!status) {
            process(&r);
            status = give_period(&r, frame, error);
        }
    }
    if (!status)
        status = soundzone_player_report(r.player, report, error->text);
    soundzone_player_free(r.player);
    free(r.planes);
    return status;
}
