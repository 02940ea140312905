/* A value that moves to its target along a raised cosine. */
#pragma once

#include <stdbool.h>

typedef struct {
    float from, to;
    int length, done; /* frames */
} sz_ramp;

static inline sz_ramp sz_ramp_at(float value)
{
    return (sz_ramp){value, value, 0, 0};
}

static inline bool sz_ramp_moving(const sz_ramp *ramp)
{
    return ramp->done < ramp->length;
}

static inline int sz_ramp_left(const sz_ramp *ramp)
{
    return ramp->length - ramp->done;
}

float sz_ramp_value(const sz_ramp *ramp);

/* Sets off from the present value, unless it will reach that target as soon anyway. Frame n of the
 * ramp has gone (1 - cos(π (n + 1) / length)) / 2 of the way, so the last one is exactly the
 * target. */
void sz_ramp_aim(sz_ramp *ramp, float target, int length);

/* The next `count` values. */
void sz_ramp_fill(sz_ramp *ramp, float *values, int count);
