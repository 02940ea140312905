/* Third-octave bands, numbered from the one at 1 kHz. */
#pragma once

#include <math.h>
#include <stdbool.h>

enum {
    SZ_MAX_BANDS = 40,
    SZ_LOWEST_BAND = -20, /* 10 Hz; the highest is at 80 kHz */
    /* "Mean contrast" is taken over the twelve bands from 315 Hz to 4 kHz. */
    SZ_MEAN_FIRST_BAND = -5,
    SZ_MEAN_LAST_BAND = 6,
};

typedef struct {
    double centre_hz;       /* 1000 * 2^(n/3) */
    double nominal_hz;      /* what the band is called: 315, 400, 1250 */
    double low_hz, high_hz; /* a sixth of an octave from the centre, or the range's end */
    int number;             /* n */
} sz_band;

sz_band sz_third_octave(int number);

/* Which of `count` bands, numbered from `lowest`, a mean is over: those twelve, or else all. */
static inline void sz_mean_bands(int lowest, int count, int *first, int *last)
{
    const bool there = lowest <= SZ_MEAN_FIRST_BAND && SZ_MEAN_LAST_BAND < lowest + count;
    *first = there ? SZ_MEAN_FIRST_BAND - lowest : 0;
    *last = there ? SZ_MEAN_LAST_BAND - lowest : count - 1;
}

/* The band whose edges hold a frequency above 0. */
static inline int sz_third_octave_number(double hz)
{
    return (int)lround(3 * log2(hz / 1000));
}

/* The bands whose nominal centres lie in `range` and below Nyquist, with their edges cut to both,
 * and their count. A range too narrow to hold a centre gives the one band round its middle. */
int sz_third_octaves(const double range[2], double rate, sz_band bands[SZ_MAX_BANDS]);

/* The mean over a band of values that stand at k * step_hz, for k below count. Each stands for
 * the step around it, and counts by how much of that lies in the band. */
double sz_band_mean(const sz_band *band, const double *values, int count, double step_hz);
