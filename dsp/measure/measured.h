/* A set of responses that is filled one loudspeaker at a time. */
#pragma once

#include "dsp/measure/microphones.h"

/* Zeros, with variances. `speaker_positions` may be NULL. If `placed`, the microphones' positions
 * are the caller's to fill. NULL when out of memory. */
sz_responses *sz_measured_new(int speakers, const sz_point *speaker_positions, int microphones,
                              bool placed, int length, double rate);

/* The same, for a scene's microphones. */
sz_responses *sz_measured_for(int speakers, const sz_point *speaker_positions,
                              const sz_microphones *microphones, int length, double rate);

/* Puts in one loudspeaker's responses, times each microphone's gain. False when `part` has another
 * shape. */
bool sz_measured_put(sz_responses *all, int speaker, const sz_responses *part, const double *gains);
