/* A survey on a JACK rig. It makes a spoilt take again, and stops at clipping. */
#pragma once

#include "dsp/measure/survey.h"
#include "tools/measure/rig.h"

typedef struct {
    sz_rig *rig;
    int retakes;
    int microphones;
    int period; /* that must hold, or 0 */
} sz_rig_recorder;

/* The frames that are allowed for a sound's way out and back, when its delay is not known. */
int sz_rig_latency(const sz_rig *rig);

/* Starts the recorder's wired rig, and records the silence. Free the survey whatever the status. */
sz_status sz_rig_survey(sz_rig_recorder *recorder, const sz_survey_plan *plan, sz_survey **survey,
                        sz_error *error);
