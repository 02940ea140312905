/* Measures the responses from one output at a time to all the microphones, with sweeps, and stops
 * when the rig cannot be trusted. */
#pragma once

#include "dsp/measure/prior.h"
#include "dsp/measure/recorder.h"
#include "dsp/measure/sweep.h"
#include "dsp/scene/layout.h"
#include "dsp/scene/responses.h"

typedef enum {
    SZ_CHECK_ALL,
    /* For a programme that plays through filters. Outputs need no common time base, and distortion
     * is judged only where it is loud, since a dark zone does not cancel it. */
    SZ_CHECK_LEVELS,
    SZ_CHECK_NONE
} sz_survey_checks;

typedef struct {
    sz_sweep sweep;
    int microphones; /* the recorder's first inputs */
    int repeats;
    double level_db;
    double length_seconds; /* of each response */
    double high_pass_hz;
    double delay;          /* of the system, in samples, unless there is a loopback */
    int loopback_output;   /* or -1; its input comes after the microphones */
    const sz_prior *prior; /* for the Bayesian estimate; NULL for the plain average */
    sz_survey_checks checks;
} sz_survey_plan;

typedef struct {
    sz_responses *responses; /* of one loudspeaker, with variances; the caller frees them */
    bool silent[SZ_MAX_MICROPHONES];
    double delay; /* that was taken out */
} sz_survey_result;

typedef struct sz_survey sz_survey;

/* The samples in each response, and the frames in the longest take. */
int sz_survey_length(const sz_survey_plan *plan);
int sz_survey_frames(const sz_survey_plan *plan, const sz_recorder *recorder);

/* Plays nothing yet. Free the survey whatever the status. */
sz_status sz_survey_new(const sz_survey_plan *plan, const sz_recorder *recorder, sz_survey **survey,
                        sz_error *error);
void sz_survey_free(sz_survey *survey);

/* This comes before any output. */
sz_status sz_survey_record_silence(sz_survey *survey, sz_error *error);

/* How long one output takes to play. */
double sz_survey_seconds(const sz_survey *survey);

/* Goes on from an earlier run, and fails unless `output` still gives the responses that it did. */
sz_status sz_survey_resume(sz_survey *survey, int output, const sz_trim *trim,
                           const sz_responses *earlier, sz_error *error);

/* Tries the output 20 dB down first, and fails if a microphone would clip. The responses are those
 * of the loudspeaker with its trim. Afterwards an earlier output plays briefly, to show that the
 * latency and the gains have held. */
sz_status sz_survey_output(sz_survey *survey, int output, const sz_trim *trim,
                           sz_survey_result *result, sz_error *error);

/* The gain that plays at a level through a loudspeaker's trim, with its polarity. */
double sz_trimmed_gain(double level_db, const sz_trim *trim);
