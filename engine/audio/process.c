/* The audio thread's side of a path. Nothing here allocates, locks, logs or blocks. */
#include "dsp/base/maths.h"
#include "engine/audio/denormals.h"
#include "engine/audio/guard.h"
#include "engine/audio/state.h"

static const double onset_s = 0.02;

/* Returns the frame at which the ramp ends. */
static int64_t aim(const sz_path *path, sz_ramp *ramp, float target)
{
    sz_ramp_aim(ramp, target, path->has_sounded ? path->fade_frames : 0);
    return path->frames + sz_ramp_left(ramp);
}

static int64_t later(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

static void take_gains(sz_path *path)
{
    const int slot = sz_mailbox_take(&path->gains_mailbox);
    if (slot == SZ_NO_SLOT)
        return;
    const sz_gains *gains = &path->gains[slot];
    path->taken.mix = gains->tag;
    path->fade_frames = gains->fade_frames;
    path->move_fade_frames = gains->move_fade_frames;
    int64_t end = later(aim(path, &path->master, gains->master),
                        aim(path, &path->limiter.ceiling, gains->ceiling));
    /* A programme's gain comes before its filters, so its fade has to pass through them. */
    for (int input = 0; input < path->shape.inputs; input++) {
        sz_ramp *fader = &path->fader[input];
        if (fader->to != gains->fader[input] || sz_ramp_moving(fader))
            path->fader_ends[input] = aim(path, fader, gains->fader[input]) + path->shape.taps;
        end = later(end, path->fader_ends[input]);
    }
    sz_settling_expect(&path->mix_settling, gains->serial, end + path->limiter.look_ahead);
    sz_mailbox_give_back(&path->gains_mailbox, slot);
}

/* A bank fades in as a move only if nothing else has changed since the one that plays. */
static int fade_to(const sz_path *path, uint64_t edits)
{
    if (path->playing == SZ_NO_SLOT)
        return path->skip_fade_in ? 0 : path->fade_frames;
    return edits == path->bank_facts[path->playing].edits ? path->move_fade_frames
                                                          : path->fade_frames;
}

/* Follows a swap. Returns the frame at which the programme's rise, if any, has left the filters. */
static int64_t judge_level(sz_path *path, int input, double level, int fade_frames)
{
    sz_rise *rise = &path->rises[input];
    const float factor = (float)sz_rise_change(rise, level, fade_frames / path->shape.rate);
    if (factor != 1) {
        sz_convolver_scale_input(&path->convolver, input, factor);
        path->held[input] *= factor;
    }
    if (factor != 1 || rise->seconds_left > 0)
        path->rise_ends[input] = path->frames +
                                 llround((rise->pause_s + rise->seconds_left) * path->shape.rate) +
                                 path->shape.taps;
    atomic_store_explicit(&path->rise_sizes_db[input], rise->size_db, memory_order_relaxed);
    atomic_store_explicit(&path->rise_counts[input], rise->count, memory_order_release);
    return path->rise_ends[input];
}

void sz_path_take_bank(sz_path *path)
{
    if (sz_convolver_swapping(&path->convolver)) {
        if (sz_mailbox_has_post(&path->bank_mailbox))
            sz_convolver_shorten_fade(&path->convolver, fade_to(path, path->edits));
        return;
    }
    sz_mailbox_give_back(&path->bank_mailbox, path->leaving);
    path->leaving = SZ_NO_SLOT;
    const int slot = sz_mailbox_take(&path->bank_mailbox);
    if (slot == SZ_NO_SLOT)
        return;
    const sz_bank_facts *facts = &path->bank_facts[slot];
    const int fade = fade_to(path, facts->edits);
    int64_t end = sz_convolver_swap(&path->convolver, &path->banks[slot], fade) + fade;
    for (int input = 0; input < path->shape.inputs; input++)
        end = later(end, judge_level(path, input, facts->levels[input], fade));
    sz_settling_expect(&path->filters_settling, facts->serial, end + path->limiter.look_ahead);
    path->leaving = path->playing;
    path->playing = slot;
    path->taken.filters = facts->tag;
}

sz_path_tags sz_path_taken(const sz_path *path)
{
    return path->taken;
}

unsigned sz_path_rise_count(const sz_path *path)
{
    unsigned count = 0;
    for (int input = 0; input < path->shape.inputs; input++)
        count += path->rises[input].count;
    return count;
}

void sz_path_bridge_gap(sz_path *path)
{
    path->onset = (sz_ramp){.from = 0, .to = 1, .length = (int)ceil(onset_s * path->shape.rate)};
    for (int input = 0; input < path->shape.inputs; input++)
        path->held[input] = *sz_history_latest(&path->convolver.history, input, 1);
}

/* Only this thread writes the meters, so it needs no locked instructions. */
static void show_peak(_Atomic float *meter, float peak, float fall)
{
    const float fallen = atomic_load_explicit(meter, memory_order_relaxed) * fall;
    atomic_store_explicit(meter, peak > fallen ? peak : fallen, memory_order_relaxed);
}

static void count_up(_Atomic uint64_t *counter, int more)
{
    atomic_store_explicit(counter, atomic_load_explicit(counter, memory_order_relaxed) + more,
                          memory_order_relaxed);
}

static void show_outputs(sz_path *path)
{
    const sz_limiter *limiter = &path->limiter;
    for (int output = 0; output < path->shape.outputs; output++)
        show_peak(&path->output_peaks[output], limiter->peaks[output], path->meter_fall);
    /* A gain can be 0, which no factor would raise. */
    const float shown = atomic_load_explicit(&path->limiter_gain, memory_order_relaxed);
    const float risen = (shown > 1e-6F ? shown : 1e-6F) / path->meter_fall;
    atomic_store_explicit(&path->limiter_gain,
                          limiter->least_gain < risen ? limiter->least_gain : risen,
                          memory_order_relaxed);
    count_up(&path->limited_frames, limiter->limited_frames);
}

static void take_inputs(sz_path *path, const float *const *inputs)
{
    const int period = path->shape.period;
    for (int input = 0; input < path->shape.inputs; input++) {
        float *row = path->guarded + (size_t)input * period, peak;
        sz_ramp_fill(&path->fader[input], path->ramped, period);
        sz_rise_apply(&path->rises[input], path->ramped, period, path->shape.rate);
        count_up(&path->bad_samples, sz_guard(row, inputs[input], path->ramped, period, &peak));
        show_peak(&path->input_peaks[input], peak, path->meter_fall);
    }
    if (!sz_ramp_moving(&path->onset))
        return;
    /* A step in the input would leave the filters after their delay, when other fades are over. */
    sz_ramp_fill(&path->onset, path->ramped, period);
    for (int input = 0; input < path->shape.inputs; input++) {
        float *row = path->guarded + (size_t)input * period;
        for (int n = 0; n < period; n++)
            row[n] = path->ramped[n] * row[n] + (1 - path->ramped[n]) * path->held[input];
    }
}

void sz_path_convolve(sz_path *path)
{
    const int period = path->shape.period;
    const float *guarded[SZ_MAX_INPUTS];
    for (int input = 0; input < path->shape.inputs; input++)
        guarded[input] = path->guarded + (size_t)input * period;
    sz_ramp_fill(&path->master, path->ramped, period);
    path->has_sounded = true;
    sz_convolver_run(&path->convolver, guarded, path->ramped);
    for (int group = 0; group < path->matrix.output_groups.count; group++)
        sz_convolver_output(&path->convolver, group, sz_limiter_input(&path->limiter, group));
}

void sz_path_process(sz_path *path, const float *const *inputs, float *const *outputs)
{
    const uint64_t mode = sz_denormals_flush();
    take_gains(path);
    sz_path_take_bank(path);
    take_inputs(path, inputs);
    sz_path_convolve(path);
    sz_limiter_run(&path->limiter, outputs);
    show_outputs(path);
    path->frames += path->shape.period;
    sz_settling_advance(&path->filters_settling, path->frames);
    sz_settling_advance(&path->mix_settling, path->frames);
    sz_denormals_restore(mode);
}
