/* A look-ahead limiter with one gain for all outputs, since limiting one loudspeaker alone would
 * undo the cancellation in the dark zones. Below the ceiling it is a pure delay. */
#pragma once

#include "dsp/convolve/arena.h"
#include "dsp/convolve/groups.h"
#include "dsp/convolve/ramp.h"

typedef struct {
    const sz_groups *groups;
    int period, look_ahead;
    sz_ramp ceiling; /* linear; aim it to change it */

    float *frames;   /* look_ahead + period for each group */
    float *envelope; /* [look_ahead + period]: the gain before smoothing */
    float *window;   /* [look_ahead + 1] */
    float window_sum;
    float *frame_peaks, *ceilings, *gains; /* [period] */

    /* The largest sample in this run of `hold` frames, and in the one before. */
    float loudest, loudest_before;
    int hold, held;
    double level, release;
    int resting; /* frames for which the envelope has been 1, up to look_ahead */

    /* About the last period. */
    float *peaks; /* of each output */
    float least_gain;
    int limited_frames;
} sz_limiter;

/* The groups must stay where they are. */
void sz_limiter_init(sz_limiter *limiter, const sz_groups *groups, int period, double rate,
                     float ceiling, sz_arena *arena);

/* Where a group's next period of frames goes. */
float *sz_limiter_input(const sz_limiter *limiter, int group);

/* Writes a period to each output, `look_ahead` frames late. A frame with any sample that is not
 * finite becomes silence. */
void sz_limiter_run(sz_limiter *limiter, float *const *outputs);
