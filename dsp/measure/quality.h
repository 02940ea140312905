/* How good one loudspeaker's measured responses are. */
#pragma once

#include "dsp/measure/recorder.h"
#include "dsp/measure/sweep.h"
#include "dsp/scene/responses.h"

typedef struct {
    bool measured;
    double snr_db[SZ_MAX_MICROPHONES];
    double t30[SZ_MAX_MICROPHONES]; /* seconds; NaN where the decay cannot be told */
} sz_quality;

/* `responses` holds one loudspeaker. False means out of memory. */
bool sz_quality_of(const sz_responses *responses, const sz_sweep *sweep, sz_quality *quality);

/* For each microphone, the median over the loudspeakers that were measured. */
void sz_quality_overall(const sz_quality *speakers, int count, int microphones, sz_quality *whole);
