/* When measured sound arrives, against when the positions say that it should. */
#pragma once

#include "dsp/scene/layout.h"
#include "dsp/scene/responses.h"

/* In seconds, over the microphones. All are NaN for a loudspeaker whose responses are zero. */
typedef struct {
    double late;  /* the median: the loudspeaker's own delay, and any latency that was left in */
    double doubt; /* their scatter, and what the band leaves unclear */
} sz_onset;

/* The set has both kinds of position. False means out of memory. */
bool sz_onset_of(const sz_responses *responses, int speaker, sz_onset *arrival);

/* Fills late[speakers] with the samples by which each loudspeaker is later than the first, beyond
 * its position and its trim. That is 0 where it is under 0.5 ms or unclear, and wherever the
 * positions do not bear the arrivals out at all. False means out of memory. */
bool sz_find_late_speakers(const sz_responses *responses, const sz_trim *trims, double *late);
