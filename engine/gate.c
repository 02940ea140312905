#include "engine/gate.h"

#include <string.h>

#include "dsp/base/maths.h"
#include "engine/clock.h"

static const double fade_s = 0.02, patience_s = 1;

static void run_path(sz_gate *gate, sz_path *path, sz_takeover *takeover, int frames,
                     const float *const *inputs, float *const *outputs)
{
    for (int first = 0; first < frames; first += gate->shape.period) {
        const float *in[SZ_MAX_INPUTS];
        float *out[SZ_MAX_SPEAKERS];
        for (int input = 0; input < gate->shape.inputs; input++)
            in[input] = inputs[input] + first;
        for (int output = 0; output < gate->shape.outputs; output++)
            out[output] = outputs[output] + first;
        sz_path_process(path, in, out);
        if (takeover)
            sz_takeover_process(takeover, path, in, out);
        sz_timeline_note_period(gate->timeline, path, &gate->shape, in);
    }
    const uint64_t settled = sz_path_settled_filters(path) + sz_path_settled_mix(path);
    if (settled != gate->announced)
        sz_wake_raise(gate->news);
    gate->announced = settled;
    atomic_store_explicit(&gate->rises, sz_path_rise_count(path), memory_order_relaxed);
}

/* Each sample is a mean of two that were within the ceiling, and so is within it too. */
static void fade(sz_gate *gate, int frames, float *const *outputs, int output_count)
{
    enum {
        CHUNK = 64
    };
    for (int first = 0; first < frames; first += CHUNK) {
        const int count = sz_min(CHUNK, frames - first);
        float gains[CHUNK], shares[CHUNK];
        sz_ramp_fill(&gate->gain, gains, count);
        sz_ramp_fill(&gate->held_share, shares, count);
        for (int output = 0; output < output_count; output++) {
            float *samples = outputs[output] + first;
            for (int n = 0; n < count; n++)
                samples[n] = (float)((1.0 - shares[n]) * gains[n] * samples[n] +
                                     (double)shares[n] * gate->held[output]);
        }
    }
}

void sz_gate_process(sz_gate *gate, int frames, const float *const *inputs, float *const *outputs,
                     int output_count)
{
    /* Sequentially consistent: either this sees no path, or sz_gate_shut sees `inside`. */
    atomic_store(&gate->inside, true);
    sz_takeover *takeover = atomic_load(&gate->takeover);
    sz_path *path = atomic_load(&gate->path);
    if (takeover && sz_takeover_path(takeover) == path)
        takeover = NULL;
    const bool plays = path && frames % gate->shape.period == 0;
    const bool breaks = plays != gate->played || (plays && gate->breaks);
    if (plays) {
        if (!gate->played)
            sz_path_bridge_gap(path);
        if (!gate->played && takeover)
            sz_path_bridge_gap(sz_takeover_path(takeover));
        gate->breaks = false;
        run_path(gate, path, takeover, frames, inputs, outputs);
    } else {
        for (int output = 0; output < output_count; output++)
            memset(outputs[output], 0, frames * sizeof(float));
        sz_timeline_note_gap(gate->timeline, frames);
    }
    gate->played = plays;

    const int fade_frames = gate->fade_frames;
    const float wanted = gate->fading_out || gate->ended ? 0 : 1;
    if (breaks) {
        memcpy(gate->held, gate->last, sizeof gate->held);
        gate->held_share = (sz_ramp){.from = 1, .to = 0, .length = fade_frames};
        gate->gain = sz_ramp_at(wanted);
    }
    sz_ramp_aim(&gate->gain, wanted, fade_frames);
    const bool moving = sz_ramp_moving(&gate->gain) || sz_ramp_moving(&gate->held_share);
    if (moving || (plays && wanted == 0))
        fade(gate, frames, outputs, output_count);
    for (int output = 0; output < output_count; output++)
        gate->last[output] = outputs[output][frames - 1];
    gate->silent = !moving && wanted == 0;
    atomic_store(&gate->inside, false);
}

void sz_gate_open(sz_gate *gate, sz_path *path, const sz_path_shape *shape, bool seamless)
{
    gate->shape = *shape;
    gate->breaks = !seamless;
    gate->announced = 0;
    gate->fade_frames = (int)ceil(fade_s * shape->rate);
    gate->fading_out = false;
    atomic_store(&gate->path, path);
}

static void wait_for_cycle_end(const sz_gate *gate)
{
    while (atomic_load(&gate->inside))
        sz_sleep(0.0002);
}

void sz_gate_shut(sz_gate *gate)
{
    atomic_store(&gate->path, NULL);
    wait_for_cycle_end(gate);
}

void sz_gate_replace(sz_gate *gate, sz_takeover *takeover, const sz_path_shape *shape)
{
    sz_path *old = atomic_load(&gate->path), *path = sz_takeover_path(takeover);
    atomic_store(&gate->takeover, takeover);
    const double deadline = sz_now() + patience_s + (shape->taps + 4 * SZ_MAX_PERIOD) / shape->rate;
    while (!sz_takeover_done(takeover) && sz_now() < deadline)
        sz_sleep(0.002);
    /* The audio thread reads these in the other order, so it never has the old path alone. */
    const bool done = sz_takeover_done(takeover);
    atomic_store(&gate->path, done ? path : NULL);
    atomic_store(&gate->takeover, NULL);
    wait_for_cycle_end(gate);
    sz_takeover_end(takeover, old);
    if (!done)
        sz_gate_open(gate, path, shape, false);
}

void sz_gate_fade_out(sz_gate *gate, bool for_good, double period_s)
{
    atomic_store(for_good ? &gate->ended : &gate->fading_out, true);
    if (period_s == 0)
        return;
    const double deadline = sz_now() + patience_s + 4 * period_s;
    while (!gate->silent && sz_now() < deadline)
        sz_sleep(0.002);
    if (for_good)
        sz_sleep(period_s); /* the driver has yet to take the last period */
}

void sz_gate_abandon(sz_gate *gate)
{
    gate->played = false;
    gate->held_share = sz_ramp_at(0);
    memset(gate->last, 0, sizeof gate->last);
    atomic_store(&gate->inside, false);
}
