/* Everything about a path that happens off the audio thread. */
#include "engine/audio/path.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "dsp/base/cpu.h"
#include "dsp/base/maths.h"
#include "engine/audio/denormals.h"
#include "engine/audio/state.h"

enum {
    PAGE = 4096,
    HUGE_PAGE = 2 << 20,
};

static float fader_gain(const sz_fader *fader)
{
    return fader->mute || fader->gain_db <= SZ_SILENT_DB ? 0
                                                         : (float)sz_gain_from_db(fader->gain_db);
}

sz_path_shape sz_path_shape_for(const sz_scene *scene, int period)
{
    sz_path_shape shape = {.inputs = sz_scene_inputs(scene),
                           .outputs = scene->array.count,
                           .taps = scene->taps,
                           .period = period,
                           .rate = scene->rate,
                           .cpu_flags = sz_cpu_flags()};
    for (int input = 0; input < shape.inputs; input++)
        shape.right_channels |= (unsigned)sz_scene_input(scene, input).channel << input;
    return shape;
}

static bool is_right_channel(const sz_path_shape *shape, int input)
{
    return input > 0 && (shape->right_channels >> input & 1);
}

static sz_gains gains_of(const sz_mix *mix, const sz_path_shape *shape, uint64_t serial)
{
    const double rate = shape->rate;
    const double ceiling = sz_gain_from_db(mix->ceiling_db);
    sz_gains gains = {
        .master = fader_gain(&mix->master),
        .ceiling = (float)ceiling,
        .fade_frames = (int)lround(mix->fade_ms * rate / 1000),
        .move_fade_frames =
            (int)lround((mix->move_fade_ms > 0 ? mix->move_fade_ms : mix->fade_ms) * rate / 1000),
        .serial = serial,
    };
    if (gains.ceiling > ceiling)
        gains.ceiling = nextafterf(gains.ceiling, 0);
    for (int input = 0, programme = -1; input < shape->inputs; input++) {
        programme += !is_right_channel(shape, input);
        gains.fader[input] = fader_gain(&mix->programme[programme]);
    }
    return gains;
}

/* The arena starts with the path itself. */
static void divide(sz_path *path, const sz_path_shape *shape, float ceiling, sz_arena *arena)
{
    const sz_partitioning plan =
        sz_partitioning_choose(shape->inputs, shape->outputs, shape->taps, shape->period);
    sz_matrix *matrix = &path->matrix;
    sz_arena_take(arena, 1, sizeof *path);
    path->guarded = sz_arena_take(arena, (size_t)shape->inputs * shape->period, sizeof(float));
    path->ramped = sz_arena_take(arena, shape->period, sizeof(float));
    sz_matrix_init(matrix, shape->inputs, shape->outputs, &plan, sz_kernel_best(shape->cpu_flags),
                   arena);
    sz_limiter_init(&path->limiter, &matrix->output_groups, shape->period, shape->rate, ceiling,
                    arena);
    sz_convolver_init(&path->convolver, matrix, arena);
    path->convolver.swap_wait =
        sz_partitioning_swap_wait(&plan, shape->inputs * shape->outputs, shape->rate);
    path->bank_work = sz_bank_work(matrix, arena);
    for (int slot = 0; slot < SZ_SLOTS; slot++)
        sz_bank_init(&path->banks[slot], matrix, arena);
}

static sz_status check_shape(const sz_path_shape *shape, sz_error *error)
{
    if (shape->period < SZ_MIN_PERIOD || shape->period > SZ_MAX_PERIOD)
        return sz_refuse(error, "a period of %d frames is not supported: it must be from %d to %d",
                         shape->period, SZ_MIN_PERIOD, SZ_MAX_PERIOD);
    if (shape->inputs < 1 || shape->inputs > SZ_MAX_INPUTS || shape->outputs < 1 ||
        shape->outputs > SZ_MAX_SPEAKERS || shape->taps < 1 || shape->taps > SZ_MAX_TAPS)
        return sz_refuse(error,
                         "cannot play %d inputs on %d loudspeakers with %d taps: each must be "
                         "at least 1, and the limits are %d, %d and %d",
                         shape->inputs, shape->outputs, shape->taps, SZ_MAX_INPUTS, SZ_MAX_SPEAKERS,
                         SZ_MAX_TAPS);
    if (!(shape->rate >= 1 && shape->rate <= 768000))
        return sz_refuse(error, "a sample rate of %g Hz is not supported: the most is 768000",
                         shape->rate);
    return SZ_OK;
}

size_t sz_path_bytes(const sz_path_shape *shape)
{
    if (check_shape(shape, NULL) != SZ_OK)
        return 0;
    sz_path path;
    sz_arena arena = {0};
    divide(&path, shape, 1, &arena);
    return (arena.used + PAGE - 1) / PAGE * PAGE;
}

/* Whole pages, so that unlocking them unlocks nobody else's, and touched now, so that the audio
 * thread takes no page fault. The banks stream through the cache faster from huge pages. */
static void *allocate(size_t bytes)
{
    void *block;
    if (posix_memalign(&block, bytes >= HUGE_PAGE ? HUGE_PAGE : PAGE, bytes))
        return NULL;
    if (bytes >= HUGE_PAGE)
        madvise(block, bytes, MADV_HUGEPAGE);
    return memset(block, 0, bytes);
}

sz_status sz_path_new(const sz_path_shape *shape, const sz_mix *mix, sz_path **made,
                      sz_error *error)
{
    *made = NULL;
    const sz_status status = check_shape(shape, error);
    if (status != SZ_OK)
        return status;
    const size_t bytes = sz_path_bytes(shape);
    sz_path *path = allocate(bytes);
    if (!path)
        return sz_fail(error, "out of memory: the audio path needs %zu MiB", (bytes >> 20) + 1);

    const sz_gains gains = gains_of(mix, shape, 0);
    divide(path, shape, gains.ceiling, &(sz_arena){.base = (char *)path});
    path->shape = *shape;
    path->bytes = bytes;
    path->meter_fall = (float)sz_gain_from_db(-20.0 * shape->period / shape->rate);
    sz_mailbox_init(&path->bank_mailbox);
    sz_mailbox_init(&path->gains_mailbox);
    path->playing = path->leaving = SZ_NO_SLOT;
    path->fade_frames = gains.fade_frames;
    path->move_fade_frames = gains.move_fade_frames;
    sz_path_bridge_gap(path);
    path->master = sz_ramp_at(gains.master);
    for (int input = 0; input < shape->inputs; input++)
        path->fader[input] = sz_ramp_at(gains.fader[input]);
    atomic_init(&path->limiter_gain, 1);
    *made = path;
    return SZ_OK;
}

void sz_path_free(sz_path *path)
{
    if (path)
        munlock(path, path->bytes);
    free(path);
}

bool sz_path_lock_memory(sz_path *path)
{
    return mlock(path, path->bytes) == 0;
}

void sz_path_skip_fade_in(sz_path *path)
{
    path->skip_fade_in = true;
    path->onset = sz_ramp_at(1);
}

void sz_path_pace_swaps(sz_path *path, double setting_s)
{
    /* Catching up was timed at 0.4 of setting the filters, from 4096 to 49152 taps. */
    const double work_s = 0.4 * setting_s, share_of_period = 0.5;
    const double periods = ceil(work_s / share_of_period * path->shape.rate / path->shape.period);
    const int wait = (int)fmin(periods - 1, sz_partitioning_free_wait(&path->matrix.partitioning));
    path->convolver.swap_wait = sz_max(path->convolver.swap_wait, wait);
}

int sz_path_latency(const sz_path *path)
{
    return path->limiter.look_ahead;
}

int sz_path_swap_wait(const sz_path *path)
{
    return path->convolver.swap_wait * path->shape.period;
}

double sz_path_move_time(const sz_path *path, const sz_mix *mix)
{
    return (sz_path_swap_wait(path) + gains_of(mix, &path->shape, 0).move_fade_frames) /
           path->shape.rate;
}

double sz_path_move_delay(const sz_path *path, const sz_mix *mix, double gap_s)
{
    const double swap_s = sz_path_move_time(path, mix);
    const double half_faded_s = (sz_path_swap_wait(path) / path->shape.rate + swap_s) / 2;
    /* Filters that come faster than they can be swapped wait for half a gap, on average. */
    const double queue_s = gap_s < swap_s ? gap_s / 2 : 0;
    return queue_s + half_faded_s + fmax(gap_s, swap_s) / 2 +
           sz_path_latency(path) / path->shape.rate;
}

const char *sz_path_kernel_name(const sz_path *path)
{
    return sz_kernel_best(path->shape.cpu_flags)->name;
}

static void post_bank(sz_path *path, const sz_filters *filters, uint64_t serial, bool move)
{
    const int slot = sz_mailbox_claim(&path->bank_mailbox);
    sz_bank_facts *facts = &path->bank_facts[slot];
    const uint64_t mode = sz_denormals_flush();
    for (int input = 0; input < path->shape.inputs; input++) {
        double *level = &facts->levels[input];
        *level = sz_rise_level(filters, input);
        /* With one level, a programme's two inputs rise as one and keep their balance. */
        if (is_right_channel(&path->shape, input))
            level[-1] = *level = hypot(level[-1], *level);
    }
    sz_bank_load(&path->banks[slot], &path->matrix, filters, path->bank_work);
    sz_denormals_restore(mode);
    facts->serial = serial;
    facts->tag = path->tags.filters;
    facts->edits = atomic_fetch_add(&path->edits, !move) + !move;
    sz_mailbox_post(&path->bank_mailbox, slot);
}

void sz_path_set_filters(sz_path *path, const sz_filters *filters, uint64_t serial)
{
    post_bank(path, filters, serial, false);
}

void sz_path_set_moved_filters(sz_path *path, const sz_filters *filters, uint64_t serial)
{
    post_bank(path, filters, serial, true);
}

void sz_path_set_mix(sz_path *path, const sz_mix *mix, uint64_t serial)
{
    const int slot = sz_mailbox_claim(&path->gains_mailbox);
    path->gains[slot] = gains_of(mix, &path->shape, serial);
    path->gains[slot].tag = path->tags.mix;
    sz_mailbox_post(&path->gains_mailbox, slot);
}

void sz_path_tag_filters(sz_path *path, uint64_t tag)
{
    path->tags.filters = tag;
}

void sz_path_tag_mix(sz_path *path, uint64_t tag)
{
    path->tags.mix = tag;
}

uint64_t sz_path_settled_filters(const sz_path *path)
{
    return atomic_load(&path->filters_settling.settled);
}

uint64_t sz_path_settled_mix(const sz_path *path)
{
    return atomic_load(&path->mix_settling.settled);
}

void sz_path_meters(const sz_path *path, sz_meters *meters)
{
    for (int input = 0; input < SZ_MAX_INPUTS; input++) {
        meters->input[input] = atomic_load(&path->input_peaks[input]);
        meters->rises[input] = atomic_load(&path->rise_counts[input]);
        meters->rise_db[input] = atomic_load(&path->rise_sizes_db[input]);
    }
    for (int output = 0; output < SZ_MAX_SPEAKERS; output++)
        meters->output[output] = atomic_load(&path->output_peaks[output]);
    meters->limiter_gain = atomic_load(&path->limiter_gain);
    meters->limited_frames = atomic_load(&path->limited_frames);
    meters->bad_samples = atomic_load(&path->bad_samples);
}
