/* The matrix convolver: non-uniform partitions with no added latency, and crossfaded swaps.
 * One thread uses it. Nothing here allocates, locks or blocks. */
#pragma once

#include "dsp/convolve/level.h"
#include "dsp/convolve/ramp.h"

enum {
    SZ_HISTORY_MARGIN = 512 /* frames of input that are kept beyond the filters' length */
};

typedef struct {
    const sz_matrix *matrix;
    sz_history history;
    sz_level levels[SZ_MAX_LEVELS];
    sz_voice voices[SZ_VOICES];
    int newer;      /* the voice that plays on, or fades in */
    sz_ramp fade;   /* the newer voice's share */
    float *weights; /* [voice][period] */
    int64_t period; /* the next to run */
    int swap_wait;  /* the most periods before a fade starts; the owner may raise it from 0 */
} sz_convolver;

/* It is silent until its first swap. The matrix must stay where it is. */
void sz_convolver_init(sz_convolver *convolver, const sz_matrix *matrix, sz_arena *arena);

/* True from a swap until its fade is over. After that the bank before it is no longer read. */
bool sz_convolver_swapping(const sz_convolver *convolver);

/* Fades to a bank, when no swap is under way. Both banks' outputs are exact all through the fade,
 * so long partitions have work to catch up on, which they spread over the wait. Returns the frame
 * at which the fade starts. */
int64_t sz_convolver_swap(sz_convolver *convolver, const sz_bank *bank, int fade_frames);

/* Makes what is left of a fade last no longer than this. */
void sz_convolver_shorten_fade(sz_convolver *convolver, int fade_frames);

/* Straight after a swap: the new bank gets an input's past times `factor`, as if its gain had
 * always been so. The caller applies that gain from now on, and the old bank takes it off again. */
void sz_convolver_scale_input(sz_convolver *convolver, int input, float factor);

/* Takes one period of finite input. */
void sz_convolver_run(sz_convolver *convolver, const float *const *inputs, const float *gains);

/* That period's frames for one group of outputs, each times its entry in `gains`. */
void sz_convolver_output(const sz_convolver *convolver, int group, float *frames);
