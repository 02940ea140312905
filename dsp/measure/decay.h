/* How a response dies away: Schroeder's backward integral, and the reverberation time from it. */
#pragma once

#include <stdbool.h>

/* The energy still to come at each sample, in dB below the whole, from 0 down to -300 at least.
 * Where the response ends in steady noise, that noise is taken out, and the curve is -300 from
 * where the response has sunk into it. Returns how many dB the response's loudest part stands
 * above its end. */
double sz_decay_curve(const float *response, int length, double *curve_db);

/* Seconds to fall 60 dB, by the straight line that best fits the curve from -5 to -35 dB.
 * NaN when the curve does not fall that far, or does so at a stroke, as in free field. */
double sz_decay_t30(const double *curve_db, int length, double rate);

/* T30 of a response between two frequencies. NaN also when noise or the response's end comes
 * within 45 dB of its loudest part. False means out of memory. */
bool sz_reverberation_time(const float *response, int length, double rate, double low_hz,
                           double high_hz, double *seconds);
