/* What `soundzone measure` was asked to do. */
#pragma once

#include "dsp/measure/microphones.h"
#include "dsp/measure/survey.h"
#include "tools/measure/wiring.h"

typedef struct {
    const sz_settings *settings;
    const char *output;
    bool overwrite, add, restart, bayesian, calibrated;
    double temperature; /* or NaN */
    sz_microphones microphones;
    double pascals[SZ_MAX_MICROPHONES];
    char loopback[2][SZ_PORT_NAME_SIZE]; /* the playback port and the capture port, or empty */
    sz_survey_plan plan;                 /* complete only once the rate is known */
} sz_measure_request;

extern const sz_option sz_measure_options[];

/* All that can be checked without JACK. */
sz_status sz_measure_request_read(const sz_arguments *arguments, const sz_settings *settings,
                                  sz_measure_request *request, sz_error *error);
sz_status sz_measure_request_set_rate(sz_measure_request *request, double rate, sz_error *error);
