/* How two measurements of one response differ, beyond what their noise explains. */
#pragma once

#include <stdbool.h>

/* Levels are judged in each third of an octave that is within 15 dB of the strongest. */
typedef struct {
    double shift;         /* samples by which the second is later; 0 when that cannot be told */
    double resolution;    /* a smaller shift may be noise, or is lost in this band; or infinity */
    double rise_db;       /* somewhere the second is at least this much louder; 0 or more */
    double fall_db;       /* or softer */
    double rise_limit_db; /* nowhere is it louder than this; or infinity */
    double unlike_hz;     /* a band that the shift does not bring into line; or 0 */
} sz_difference;

typedef struct {
    int length;
    double rate;
    const float *first, *second;
    const float *noise; /* a sample of the first's, or NULL for none */
    double noise_ratio; /* the power of the second's noise over the first's */
    int offset;         /* the second is expected this many samples later, which is no shift */
} sz_comparison;

/* False means out of memory. */
bool sz_compare_responses(const sz_comparison *pair, sz_difference *difference);
