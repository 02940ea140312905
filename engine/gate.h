/* The one place where the audio thread meets an audio path that other threads replace. Whatever
 * becomes of the path, the outputs do not step. */
#pragma once

#include <stdatomic.h>

#include "dsp/convolve/ramp.h"
#include "engine/audio/takeover.h"
#include "engine/timeline.h"
#include "engine/wake.h"

typedef struct {
    sz_wake news;          /* raised when a fade has ended */
    sz_timeline *timeline; /* or NULL */
    _Atomic(sz_path *) path;
    _Atomic(sz_takeover *) takeover;
    atomic_bool inside;
    atomic_bool fading_out, ended, silent;
    _Atomic int fade_frames;
    _Atomic unsigned rises; /* the sum of the meters' counts */

    /* These three are the opener's while there is no path, and otherwise the audio thread's. */
    sz_path_shape shape;
    bool breaks; /* the path's next sample does not follow from the last one played */
    uint64_t announced;

    /* The audio thread's. At a break, the outputs fade over from the samples last played. */
    bool played; /* a path, in the last cycle */
    sz_ramp gain, held_share;
    float last[SZ_MAX_SPEAKERS], held[SZ_MAX_SPEAKERS];
} sz_gate;

/* The audio thread. A path plays any multiple of its period, and without one the outputs fall
 * silent. */
void sz_gate_process(sz_gate *gate, int frames, const float *const *inputs, float *const *outputs,
                     int output_count);

/* One thread at a time. After sz_gate_shut the audio thread has let go of the path. A path is
 * `seamless` if it plays on exactly where the last one stopped. */
void sz_gate_open(sz_gate *gate, sz_path *path, const sz_path_shape *shape, bool seamless);
void sz_gate_shut(sz_gate *gate);

/* The same thread. Passes the sound from the open path to one that differs only in its taps, and
 * returns when the audio thread has let go of the first, even if audio has stalled. It ends the
 * takeover. */
void sz_gate_replace(sz_gate *gate, sz_takeover *takeover, const sz_path_shape *shape);

/* Any thread. Fades to silence within 20 ms, until the next path or for good, and returns when that
 * has been played or audio has stalled. A period of 0 s means that there is no audio thread. */
void sz_gate_fade_out(sz_gate *gate, bool for_good, double period_s);

/* Says that the audio thread has ended. JACK cancels it wherever it happens to be. */
void sz_gate_abandon(sz_gate *gate);
