/* Keeps new filters from making a programme suddenly much louder. It is held at the level that it
 * had, by one gain for all loudspeakers, and the gain then rises to 1, evenly in decibels. */
#pragma once

#include <stdbool.h>

#include "dsp/base/filters.h"

enum {
    SZ_RISE_INTERVALS = 11 /* of 0.1 s, which cover the last second */
};

/* Of one programme. It starts zeroed, and holds no frames, so it outlives a sample rate. */
typedef struct {
    bool has_filters;
    double level; /* of the filters that play */
    double gain, seconds_left;
    double pause_s; /* for which its time stands still, while its path is not heard */
    double goal;    /* the level for which the time was last set */
    /* The lowest level × gain of late, by which small steps add up. The newest is first. */
    double lowest[SZ_RISE_INTERVALS], interval_age_s;

    unsigned count; /* of rises so far */
    float size_db;  /* of the last one */
} sz_rise;

/* An input's gain for white noise, with the power of all loudspeakers added. */
double sz_rise_level(const sz_filters *filters, int input);

/* Filters of this level fade in. Returns the factor by which the gain has changed at a stroke. */
double sz_rise_change(sz_rise *rise, double level, double fade_s);

/* Multiplies the next `count` frames' gains by its own. */
void sz_rise_apply(sz_rise *rise, float *gains, int count, double rate);
