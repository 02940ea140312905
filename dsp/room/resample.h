/* Impulse responses at another rate, through libsoxr. */
#pragma once

#include <stdbool.h>

/* The `late_s` below. */
double sz_resample_lead(double from_rate, double to_rate);

/* Adds the response, at `to_rate` and with its transfer function kept up to 0.91 of the lower
 * Nyquist frequency, to ring[size], wrapping round. The size is a power of two. It comes `*late_s`
 * late, which makes room for the ringing before its first samples. False means out of memory. */
bool sz_resample_response(const float *samples, int length, double from_rate, double to_rate,
                          float *ring, int size, double *late_s);
