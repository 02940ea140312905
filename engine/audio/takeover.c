#include "engine/audio/takeover.h"

#include <stdlib.h>

#include "dsp/base/memory.h"
#include "engine/audio/state.h"

struct sz_takeover {
    sz_path *path;
    int unheard_frames;
    sz_ramp share;
    bool started;
    atomic_bool done;
    float samples[]; /* [outputs + 1][period]: the new path's, and the shares */
};

sz_takeover *sz_takeover_new(sz_path *path, int fade_frames)
{
    const size_t samples = (size_t)(path->shape.outputs + 1) * path->shape.period;
    sz_takeover *takeover = sz_alloc(1, sizeof *takeover + samples * sizeof(float));
    if (!takeover)
        return NULL;
    takeover->path = path;
    takeover->unheard_frames = path->shape.taps + sz_path_latency(path);
    takeover->share = (sz_ramp){.from = 0, .to = 1, .length = fade_frames};
    sz_path_skip_fade_in(path);
    return takeover;
}

static void inherit(sz_path *path, const sz_path *old, int unheard_frames)
{
    path->has_sounded = true;
    path->master = old->master;
    path->limiter.ceiling = old->limiter.ceiling;
    for (int input = 0; input < path->shape.inputs; input++) {
        path->fader[input] = old->fader[input];
        path->rises[input] = old->rises[input];
        path->rises[input].pause_s = unheard_frames / path->shape.rate;
    }
}

void sz_takeover_process(sz_takeover *takeover, const sz_path *old, const float *const *inputs,
                         float *const *outputs)
{
    sz_path *path = takeover->path;
    const int period = path->shape.period;
    if (!takeover->started)
        inherit(path, old, takeover->unheard_frames);
    takeover->started = true;
    float *fresh[SZ_MAX_SPEAKERS];
    for (int output = 0; output < path->shape.outputs; output++)
        fresh[output] = takeover->samples + (size_t)output * period;
    sz_path_process(path, inputs, fresh);
    if (takeover->unheard_frames > 0) {
        takeover->unheard_frames -= period;
        return;
    }

    /* A mean of two samples that are within the ceiling is within it too. */
    float *shares = takeover->samples + (size_t)path->shape.outputs * period;
    sz_ramp_fill(&takeover->share, shares, period);
    for (int output = 0; output < path->shape.outputs; output++)
        for (int n = 0; n < period; n++)
            outputs[output][n] = (float)((1.0 - shares[n]) * outputs[output][n] +
                                         (double)shares[n] * fresh[output][n]);
    takeover->done = !sz_ramp_moving(&takeover->share);
}

void sz_takeover_end(sz_takeover *takeover, const sz_path *old)
{
    if (!takeover->started)
        inherit(takeover->path, old, 0);
    free(takeover);
}

sz_path *sz_takeover_path(const sz_takeover *takeover)
{
    return takeover->path;
}

bool sz_takeover_done(const sz_takeover *takeover)
{
    return takeover->done;
}
