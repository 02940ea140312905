/* How one programme's filters are designed. */
#pragma once

#include <stdbool.h>

#include "dsp/base/limits.h"
#include "dsp/base/maths.h"

enum {
    SZ_MAX_CURVE_POINTS = 32,
    SZ_FULL_RANK = 0,
};

typedef enum {
    SZ_LAMBDA_FIXED,
    SZ_LAMBDA_AUTO,
    SZ_LAMBDA_CURVE
} sz_lambda_mode;

typedef struct {
    sz_lambda_mode mode;
    double value; /* when fixed */
    /* A curve has rising frequencies, is straight on log-log axes between them, and flat outside.
     */
    int count;
    double curve_hz[SZ_MAX_CURVE_POINTS], curve_value[SZ_MAX_CURVE_POINTS];
} sz_lambda;

typedef enum {
    SZ_SUBARRAY_NONE,
    SZ_SUBARRAY_RSMS,
    SZ_SUBARRAY_RSES,
    SZ_SUBARRAY_AUTO
} sz_subarray_rule;

typedef enum {
    SZ_LEVEL_FREE,
    SZ_LEVEL_HOLD
} sz_level_rule;

typedef enum {
    SZ_FIT_CUT,
    SZ_FIT_EXACT
} sz_fit_rule;

typedef struct {
    int method; /* a row of the table of methods; 0 is "wpm" */
    sz_lambda lambda;
    double lambda_min, max_gain_db;
    double xi;
    int subarray; /* sz_subarray_rule */
    int subarray_offset;
    int level; /* sz_level_rule */
    int fit;   /* sz_fit_rule */
    double band[2];
    bool uncertainty;   /* regularise by the measured responses' variances too */
    int target;         /* a row of the table of targets; 0 is "unit" */
    int target_speaker; /* from 1 */
    /* From 1. None listed means every one that is not dead. */
    int target_speaker_count, target_speakers[SZ_MAX_SPEAKERS];
    double target_angle; /* where a plane wave travels to: degrees, anticlockwise from +x */
    sz_point target_position;
    /* How far the optimal target's second ear may differ from the first: decibels and degrees. */
    double target_max_ild_db, target_max_ipd;
    double stereo_angle; /* of each virtual loudspeaker, in degrees from straight ahead */
    double stereo_image; /* the weight of wrong differences between the ears, against leakage */
    double beta;         /* wPM-TV's weight on an even dark zone */
    int rank;            /* VAST's number of eigenvectors, or SZ_FULL_RANK */
    double mu;           /* VAST's weight on the dark zones */
    /* For the method "file": the set to play, and the folder of the default one. */
    char filter_set[SZ_NAME_SIZE], filters[SZ_PATH_SIZE];
} sz_design_settings;
