#include "dsp/convolve/convolver.h"

#include <string.h>

#include "dsp/base/maths.h"

static int periods_in(const sz_convolver *convolver, int frames)
{
    const int period = convolver->matrix->partitioning.period;
    return (frames + period - 1) / period;
}

void sz_convolver_init(sz_convolver *convolver, const sz_matrix *matrix, sz_arena *arena)
{
    const sz_partitioning *partitioning = &matrix->partitioning;
    *convolver = (sz_convolver){.matrix = matrix};
    const sz_level_shape *last = &partitioning->level[partitioning->level_count - 1];
    /* A window of two hops is still being read while a third arrives. */
    const int kept = sz_max(3 * last->hop, last->end_tap + SZ_HISTORY_MARGIN);
    sz_history_init(&convolver->history, matrix->inputs, partitioning->period,
                    periods_in(convolver, kept) * partitioning->period, arena);
    for (int level = 0; level < partitioning->level_count; level++)
        sz_level_init(&convolver->levels[level], matrix, level, arena);
    convolver->weights =
        sz_arena_take(arena, (size_t)SZ_VOICES * partitioning->period, sizeof(float));
}

bool sz_convolver_swapping(const sz_convolver *convolver)
{
    return convolver->period < convolver->voices[!convolver->newer].until;
}

int64_t sz_convolver_swap(sz_convolver *convolver, const sz_bank *bank, int fade_frames)
{
    const sz_partitioning *partitioning = &convolver->matrix->partitioning;
    int64_t start = convolver->period;
    /* Before the first period no level has any input to catch up with. */
    for (int level = 0; level < partitioning->level_count && convolver->period > 0; level++) {
        const int64_t ready = sz_level_ready(&convolver->levels[level], convolver->period);
        start = ready > start ? ready : start;
    }
    if (start > convolver->period + convolver->swap_wait)
        start = convolver->period + convolver->swap_wait;
    convolver->voices[convolver->newer].until = start + periods_in(convolver, fade_frames);
    convolver->newer = !convolver->newer;
    sz_voice *voice = &convolver->voices[convolver->newer];
    *voice = (sz_voice){.bank = bank, .from = start, .until = INT64_MAX};
    for (int input = 0; input < SZ_MAX_ZONES; input++)
        voice->gains[input] = 1;
    for (int level = 0; level < partitioning->level_count; level++)
        sz_level_add_voice(&convolver->levels[level], convolver->period, convolver->voices,
                           convolver->newer);
    convolver->fade = (sz_ramp){.from = 0, .to = 1, .length = fade_frames};
    return start * partitioning->period;
}

void sz_convolver_shorten_fade(sz_convolver *convolver, int fade_frames)
{
    if (sz_ramp_left(&convolver->fade) <= fade_frames)
        return;
    sz_ramp_aim(&convolver->fade, 1, fade_frames);
    const int64_t start = convolver->voices[convolver->newer].from;
    convolver->voices[!convolver->newer].until =
        (start > convolver->period ? start : convolver->period) +
        periods_in(convolver, fade_frames);
}

void sz_convolver_scale_input(sz_convolver *convolver, int input, float factor)
{
    sz_history_scale(&convolver->history, input, factor);
    for (int level = 0; level < convolver->matrix->partitioning.level_count; level++)
        sz_level_scale_input(&convolver->levels[level], input, factor);
    sz_voice *older = &convolver->voices[!convolver->newer];
    older->has_gains = true;
    older->gains[input] /= factor;
}

static float *weights_of(const sz_convolver *convolver, int voice)
{
    return convolver->weights + (size_t)voice * convolver->matrix->partitioning.period;
}

static void weigh_voices(sz_convolver *convolver, const float *gains)
{
    const int frames = convolver->matrix->partitioning.period;
    float *newer = weights_of(convolver, convolver->newer);
    float *older = weights_of(convolver, !convolver->newer);
    if (convolver->period < convolver->voices[convolver->newer].from) {
        memcpy(older, gains, frames * sizeof *gains);
    } else if (sz_ramp_moving(&convolver->fade)) {
        sz_ramp_fill(&convolver->fade, newer, frames);
        for (int n = 0; n < frames; n++) {
            older[n] = (1 - newer[n]) * gains[n];
            newer[n] *= gains[n];
        }
    } else {
        memcpy(newer, gains, frames * sizeof *gains);
    }
}

void sz_convolver_run(sz_convolver *convolver, const float *const *inputs, const float *gains)
{
    sz_history_push(&convolver->history, inputs);
    /* The first level runs last, so that its result is still in the cache when it is mixed. */
    for (int level = convolver->matrix->partitioning.level_count - 1; level >= 0; level--)
        sz_level_run(&convolver->levels[level], convolver->period, &convolver->history,
                     convolver->voices);
    weigh_voices(convolver, gains);
    convolver->period++;
}

void sz_convolver_output(const sz_convolver *convolver, int group, float *frames)
{
    const sz_partitioning *partitioning = &convolver->matrix->partitioning;
    const sz_kernel *kernel = convolver->matrix->output_groups.group[group].kernel;
    const int64_t period = convolver->period - 1;
    memset(frames, 0, sizeof *frames * partitioning->period * kernel->lanes);
    for (int voice = 0; voice < SZ_VOICES; voice++) {
        if (period < convolver->voices[voice].from || period >= convolver->voices[voice].until)
            continue;
        const float *sources[SZ_MAX_LEVELS];
        int count = 0;
        for (int level = 0; level < partitioning->level_count; level++) {
            sources[count] = sz_level_output(&convolver->levels[level], period, voice, group);
            count += sources[count] != NULL;
        }
        if (count)
            kernel->mix(frames, sources, count, weights_of(convolver, voice), partitioning->period);
    }
}
