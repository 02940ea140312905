/* Measured responses at a place that has no microphone, or in their two parts.
 *
 * The direct sound is a point source's, times a response of each loudspeaker's own that is fitted
 * over all the microphones. The rest is taken for a diffuse field, and estimated from neighbours.
 */
#pragma once

#include "dsp/room/model.h"

/* As sz_room_work_bytes, sz_room_spectrum and sz_room_at. The last gives NAN when out of memory. */
size_t sz_interpolation_work_bytes(int fft_size);
bool sz_interpolated_spectrum(const sz_room *room, const sz_receiver *receiver, int speaker,
                              int fft_size, int bins, void *work, double *re, double *im);
double complex sz_interpolated_at(const sz_room *room, const sz_receiver *receiver, int speaker,
                                  double hz);

/* About the most that one zone keeps in the room's cache. */
size_t sz_interpolation_kept_bytes(int speakers, int bins, double step_hz);
