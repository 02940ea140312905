#include "engine/audio/resume.h"

#include <stdlib.h>
#include <string.h>

#include "engine/audio/denormals.h"
#include "engine/audio/state.h"

struct sz_snapshot {
    sz_ramp master, fader[SZ_MAX_INPUTS], ceiling;
    bool at_rest;
    int frames;
    float samples[]; /* [input][frames] */
};

void sz_path_get_rises(const sz_path *path, sz_rise rises[SZ_MAX_INPUTS])
{
    memcpy(rises, path->rises, sizeof path->rises);
}

void sz_path_set_rises(sz_path *path, const sz_rise rises[SZ_MAX_INPUTS])
{
    memcpy(path->rises, rises, sizeof path->rises);
}

sz_snapshot *sz_path_snapshot(const sz_path *path)
{
    const int frames = path->shape.taps + path->limiter.look_ahead;
    sz_snapshot *snapshot = malloc(sizeof *snapshot + sizeof(float) * path->shape.inputs * frames);
    if (!snapshot)
        return NULL;
    snapshot->master = path->master;
    memcpy(snapshot->fader, path->fader, sizeof path->fader);
    snapshot->ceiling = path->limiter.ceiling;
    snapshot->at_rest = !sz_convolver_swapping(&path->convolver) &&
                        !sz_mailbox_has_post(&path->bank_mailbox) && !path->limiter.limited_frames;
    snapshot->frames = frames;
    for (int input = 0; input < path->shape.inputs; input++)
        memcpy(snapshot->samples + (size_t)input * frames,
               sz_history_latest(&path->convolver.history, input, frames), sizeof(float) * frames);
    return snapshot;
}

/* Plays the snapshot's period from frame `first`, which may be negative, to nowhere. */
static void replay(sz_path *path, const sz_snapshot *snapshot, int first, const float *factors)
{
    const int period = path->shape.period;
    for (int input = 0; input < path->shape.inputs; input++) {
        const float *samples = snapshot->samples + (size_t)input * snapshot->frames;
        for (int n = 0; n < period; n++)
            path->guarded[input * period + n] =
                first + n < 0 ? 0 : samples[first + n] * factors[input];
    }
    sz_path_convolve(path);
    float *nowhere[SZ_MAX_SPEAKERS];
    for (int output = 0; output < path->shape.outputs; output++)
        nowhere[output] = path->ramped;
    sz_limiter_run(&path->limiter, nowhere);
    path->frames += period;
}

bool sz_path_resume(sz_path *path, const sz_snapshot *snapshot)
{
    const uint64_t mode = sz_denormals_flush();
    sz_rise before[SZ_MAX_INPUTS];
    sz_path_get_rises(path, before);
    sz_path_skip_fade_in(path);
    sz_path_take_bank(path);
    float factors[SZ_MAX_INPUTS] = {0};
    for (int input = 0; input < path->shape.inputs; input++)
        factors[input] =
            before[input].has_filters ? (float)(path->rises[input].gain / before[input].gain) : 1;

    const int period = path->shape.period;
    path->master = sz_ramp_at(sz_ramp_value(&snapshot->master));
    path->limiter.ceiling = sz_ramp_at(sz_ramp_value(&snapshot->ceiling));
    for (int left = (snapshot->frames + period - 1) / period; left > 0; left--)
        replay(path, snapshot, snapshot->frames - left * period, factors);
    path->master = snapshot->master;
    path->limiter.ceiling = snapshot->ceiling;
    memcpy(path->fader, snapshot->fader, sizeof path->fader);
    sz_denormals_restore(mode);
    return snapshot->at_rest;
}
