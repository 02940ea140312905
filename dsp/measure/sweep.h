/* Test signals: the logarithmic sweep, and a burst of noise. */
#pragma once

typedef struct {
    double rate, seconds;
    double low_hz, high_hz; /* at least an octave apart, and no higher than half the rate */
} sz_sweep;

int sz_sweep_frames(const sz_sweep *sweep);

/* The peak is 1. It fades in over its first half octave, and out over its last sixth of one. */
void sz_sweep_fill(const sz_sweep *sweep, float *signal);

/* The squared magnitude that its DFT would have at one frequency if it had no fades or ends. */
double sz_sweep_power(const sz_sweep *sweep, double hz);

/* Pink noise of the sweep's band and length, with soft ends and a peak of 1. */
void sz_burst_fill(const sz_sweep *sweep, float *signal);
