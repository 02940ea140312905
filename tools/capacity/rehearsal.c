#include "tools/capacity/rehearsal.h"

#include "dsp/base/maths.h"
#include "dsp/base/memory.h"
#include "dsp/base/random.h"
#include "dsp/convolve/partitioning.h"
#include "tools/bench/timing.h"

enum {
    NOISE_PERIODS = 8,
    MIN_SWAP_PERIODS = 8
};

/* Longer than any rehearsal. */
static const double endless_fade_ms = 1e6;
/* A longer sleep leaves the caches no colder. */
static const double longest_sleep_s = 0.003;

struct sz_rehearsal {
    sz_path_shape shape;
    sz_strain strain;
    sz_path *path;
    float *noise; /* [NOISE_PERIODS][input][period] */
    float *played;
    float *outputs[SZ_MAX_SPEAKERS];
    int turn;
    const sz_filters *filters;
    int swap_periods, since_swap;
};

static void play(sz_rehearsal *rehearsal)
{
    const sz_path_shape *shape = &rehearsal->shape;
    const float *inputs[SZ_MAX_ZONES];
    rehearsal->turn = (rehearsal->turn + 1) % NOISE_PERIODS;
    for (int input = 0; input < shape->inputs; input++)
        inputs[input] =
            rehearsal->noise + ((size_t)rehearsal->turn * shape->inputs + input) * shape->period;
    sz_path_process(rehearsal->path, inputs, rehearsal->outputs);
}

static void fill_buffers(sz_rehearsal *rehearsal)
{
    const sz_path_shape *shape = &rehearsal->shape;
    sz_random random = {1};
    for (int n = 0; n < NOISE_PERIODS * shape->inputs * shape->period; n++)
        if (n / shape->period % shape->inputs < shape->inputs - rehearsal->strain.silent_inputs)
            rehearsal->noise[n] = (float)sz_random_uniform(&random, -0.05, 0.05);
    for (int output = 0; output < shape->outputs; output++)
        rehearsal->outputs[output] = rehearsal->played + (size_t)output * shape->period;
}

int sz_rehearsal_cycle(const sz_path_shape *shape)
{
    const sz_partitioning partitioning =
        sz_partitioning_choose(shape->inputs, shape->outputs, shape->taps, shape->period);
    return partitioning.level[partitioning.level_count - 1].periods;
}

static void warm_up(sz_rehearsal *rehearsal, const sz_filters *filters)
{
    const sz_path_shape *shape = &rehearsal->shape;
    sz_path_skip_fade_in(rehearsal->path);
    const double start = sz_thread_seconds();
    sz_path_set_filters(rehearsal->path, filters, 1);
    sz_path_pace_swaps(rehearsal->path, sz_thread_seconds() - start);
    play(rehearsal);
    if (rehearsal->strain.crossfading)
        sz_path_set_filters(rehearsal->path, filters, 2);
    for (int left = shape->taps / shape->period + 2 * sz_rehearsal_cycle(shape); left >= 0; left--)
        play(rehearsal);
}

sz_status sz_rehearsal_new(const sz_path_shape *shape, const sz_filters *filters, sz_strain strain,
                           sz_rehearsal **made, sz_error *error)
{
    /* Each swap meets the schedule at another point, and its fade lasts until the next. */
    const int swap_periods = sz_max(MIN_SWAP_PERIODS, sz_rehearsal_cycle(shape)) + 3;
    sz_mix mix = {.ceiling_db = strain.limiting ? -200 : 200, .fade_ms = endless_fade_ms};
    sz_rehearsal *rehearsal = sz_alloc(1, sizeof *rehearsal);
    *made = NULL;
    if (!rehearsal)
        return sz_out_of_memory(error);
    rehearsal->shape = *shape;
    rehearsal->strain = strain;
    rehearsal->filters = filters;
    rehearsal->swap_periods = swap_periods;
    sz_status status = sz_path_new(shape, &mix, &rehearsal->path, error);
    if (!status) {
        const size_t row = shape->period * sizeof(float);
        rehearsal->noise = sz_alloc((size_t)NOISE_PERIODS * shape->inputs, row);
        rehearsal->played = sz_alloc(shape->outputs, row);
        if (!rehearsal->noise || !rehearsal->played)
            status = sz_out_of_memory(error);
    }
    if (status) {
        sz_rehearsal_free(rehearsal);
        return status;
    }
    fill_buffers(rehearsal);
    warm_up(rehearsal, filters);
    const int fade_frames = swap_periods * shape->period - sz_path_swap_wait(rehearsal->path);
    mix.move_fade_ms = 1000 * sz_max(fade_frames, shape->period) / shape->rate;
    sz_path_set_mix(rehearsal->path, &mix, 1);
    *made = rehearsal;
    return SZ_OK;
}

void sz_rehearsal_free(sz_rehearsal *rehearsal)
{
    if (!rehearsal)
        return;
    sz_path_free(rehearsal->path);
    free(rehearsal->noise);
    free(rehearsal->played);
    free(rehearsal);
}

sz_path *sz_rehearsal_path(const sz_rehearsal *rehearsal)
{
    return rehearsal->path;
}

double sz_rehearsal_run(sz_rehearsal *rehearsal, double *seconds, int count)
{
    const double period_s = rehearsal->shape.period / rehearsal->shape.rate;
    const struct timespec pause = {.tv_nsec = (long)(1e9 * fmin(period_s, longest_sleep_s))};
    double total = 0, start = sz_thread_seconds();
    for (int index = 0; index < count; index++) {
        if (rehearsal->strain.swapping && rehearsal->since_swap++ % rehearsal->swap_periods == 0) {
            sz_path_set_moved_filters(rehearsal->path, rehearsal->filters, 2);
            start = sz_thread_seconds();
        }
        if (rehearsal->strain.paced) {
            nanosleep(&pause, NULL);
            start = sz_thread_seconds();
        }
        play(rehearsal);
        const double end = sz_thread_seconds();
        seconds[index] = end - start;
        total += end - start;
        start = end;
    }
    return total / count;
}
