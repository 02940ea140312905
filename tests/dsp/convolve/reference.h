/* Direct convolution in double precision, and a convolver run against it. No cmocka here, so that
 * the same check can be cross-compiled and run under an emulator. */
#pragma once

#include "dsp/base/filters.h"
#include "dsp/base/random.h"
#include "dsp/convolve/convolver.h"

/* Noise of equal weight on every tap, so that a fault in any partition shows. */
sz_filters *random_filters(sz_random *random, int inputs, int outputs, int taps);

/* One output sample. `signals` is [input][frames], and is silent before frame 0. */
double direct_sample(const sz_filters *filters, const float *signals, int frames, int output,
                     int frame);

/* How far a raised-cosine fade has gone at one frame. */
double fade_share(long frame, long start, int length);

typedef struct {
    const sz_kernel *kernel;
    int inputs, outputs, taps;
    sz_partitioning plan;
    uint64_t seed;
} trial;

/* A convolver with all that it needs, in one block. Release it with free(). */
typedef struct {
    sz_matrix matrix;
    sz_convolver convolver;
    sz_bank banks[2];
    float *work;
    float *gains; /* a period of ones */
    float *lanes; /* a period of frames */
} stage;

stage *stage_new(const trial *setup);

/* Plays noise with gaps of silence through swaps of banks, with any wait. Some filters are off,
 * and some swaps scale an input.
 * Returns the worst error of a sample, in dB against the outputs' RMS. */
double trial_error_db(const trial *setup);
