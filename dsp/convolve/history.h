/* The recent input samples, and how long each input has been silent. */
#pragma once

#include <stdint.h>

#include "dsp/base/limits.h"
#include "dsp/convolve/arena.h"

/* Each row holds its ring twice over, so that any window of it is contiguous. */
typedef struct {
    int inputs, period, ring;
    int end;        /* in a row: just past the newest sample, in the second copy */
    float *samples; /* [input][2 × ring] */
    int64_t silent_frames[SZ_MAX_ZONES];
} sz_history;

/* `ring` is a multiple of the period. */
void sz_history_init(sz_history *history, int inputs, int period, int ring, sz_arena *arena);
void sz_history_push(sz_history *history, const float *const *inputs);

/* An input's last `frames` samples, up to a ring of them. */
const float *sz_history_latest(const sz_history *history, int input, int frames);
void sz_history_scale(sz_history *history, int input, float factor);

/* A bit for each input that has had any signal within so many frames. */
unsigned sz_history_sounding(const sz_history *history, int64_t frames);
