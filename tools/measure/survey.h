/* Measures the responses from one output at a time to all the microphones, with sweeps. */
#pragma once

#include "dsp/acoustics/layout.h"
#include "dsp/acoustics/responses.h"
#include "dsp/measure/prior.h"
#include "dsp/measure/sweep.h"
#include "tools/measure/rig.h"

typedef struct {
    sz_sweep sweep;
    int microphones; /* the rig's first inputs */
    int repeats;
    double level_db;
    double length_seconds; /* of each response */
    double high_pass_hz;
    double delay;          /* of the system, in samples, unless there is a loopback */
    int loopback_output;   /* or -1; its input comes after the microphones */
    const sz_prior *prior; /* for the Bayesian estimate; NULL for the plain average */
} sz_survey_plan;

typedef struct {
    sz_responses *responses; /* of one loudspeaker, with variances; the caller frees them */
    bool silent[SZ_MAX_MICROPHONES];
    double delay; /* that was taken out */
    int retakes;
} sz_survey_result;

typedef struct sz_survey sz_survey;

/* The samples in each response. */
int sz_survey_length(const sz_survey_plan *plan);

/* The frames that are allowed for a sound's way out and back, when its delay is not known. */
int sz_survey_latency(const sz_rig *rig);

/* Starts the wired rig, and records the silence. Free the survey whatever the status. */
sz_status sz_survey_new(sz_rig *rig, const sz_survey_plan *plan, sz_survey **survey,
                        sz_error *error);
void sz_survey_free(sz_survey *survey);

/* How long one output takes to play. */
double sz_survey_seconds(const sz_survey *survey);

/* Tries the output 20 dB down first, and fails if a microphone clips or would. The responses are
 * those of the loudspeaker with its trim. */
sz_status sz_survey_output(sz_survey *survey, int output, const sz_trim *trim,
                           sz_survey_result *result, sz_error *error);
