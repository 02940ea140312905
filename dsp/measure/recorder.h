/* What a measurement needs of the outside: something that plays a signal and records in step. */
#pragma once

#include <stddef.h>

#include "dsp/base/error.h"

enum {
    SZ_MAX_MICROPHONES = 256
};

typedef struct {
    const float *signal;
    int signal_frames;
    int frames; /* to record; no fewer than the signal's */
    /* It plays on up to two outputs at once. A gain of 0 leaves one out. */
    int output[2];
    float gain[2];
} sz_take;

/* It lasts until the next take. */
typedef struct {
    const float *samples; /* [inputs][stride] */
    size_t stride;
    double time; /* of its start, in frames of a clock that also runs between takes */
} sz_recording;

typedef struct {
    void *context;
    int latency; /* the frames to allow for a sound's way out and back, when that is not known */
    sz_status (*take)(void *context, const sz_take *take, sz_recording *recording, sz_error *error);
} sz_recorder;
