/* Butterworth filters. */
#pragma once

#include <complex.h>

/* The response of a second-order high-pass. A corner of 0 passes everything. */
double complex sz_high_pass_at(double hz, double corner_hz);

/* Filters in place and from rest, with fourth order at each edge. An upper edge near or past half
 * the rate is left out. */
void sz_band_pass(float *signal, int length, double rate, double low_hz, double high_hz);
