#include "dsp/convolve/history.h"

#include <stdbool.h>
#include <string.h>

#include "dsp/convolve/lanes/kernel.h"

void sz_history_init(sz_history *history, int inputs, int period, int ring, sz_arena *arena)
{
    *history = (sz_history){.inputs = inputs, .period = period, .ring = ring, .end = ring};
    history->samples = sz_arena_take(arena, (size_t)inputs * 2 * ring, sizeof(float));
    for (int input = 0; input < inputs; input++)
        history->silent_frames[input] = INT32_MAX;
}

static bool is_silent(const float *samples, int count)
{
    for (int n = 0; n < count; n++)
        if (samples[n] != 0)
            return false;
    return true;
}

void sz_history_push(sz_history *history, const float *const *inputs)
{
    const int period = history->period, at = history->end % history->ring;
    for (int input = 0; input < history->inputs; input++) {
        float *row = history->samples + (size_t)input * 2 * history->ring;
        memcpy(row + at, inputs[input], period * sizeof *row);
        memcpy(row + at + history->ring, inputs[input], period * sizeof *row);
        int64_t *silent = &history->silent_frames[input];
        *silent = is_silent(inputs[input], period) ? *silent + period : 0;
    }
    history->end = history->ring + at + period;
}

const float *sz_history_latest(const sz_history *history, int input, int frames)
{
    return history->samples + (size_t)input * 2 * history->ring + history->end - frames;
}

void sz_history_scale(sz_history *history, int input, float factor)
{
    sz_scale(history->samples + (size_t)input * 2 * history->ring, (size_t)2 * history->ring,
             factor);
}

unsigned sz_history_sounding(const sz_history *history, int64_t frames)
{
    unsigned inputs = 0;
    for (int input = 0; input < history->inputs; input++)
        inputs |= (unsigned)(history->silent_frames[input] < frames) << input;
    return inputs;
}
