/* How well filters do in a room, per third-octave band. */
#pragma once

#include <stdint.h>

#include "dsp/base/bands.h"
#include "dsp/base/error.h"
#include "dsp/base/filters.h"
#include "dsp/base/job.h"
#include "dsp/scene/scene.h"

typedef struct {
    double centre_hz;   /* 1000 * 2^(n/3) */
    double contrast_db; /* mean bright energy over mean dark energy; NaN with no dark zone */
    double level_db;    /* mean bright energy, over that of a unit target */
    double error_db;    /* mean |pressure - target|^2, over mean |target|^2; NaN with no target */
    double effort_db;   /* the filters' summed energy, over the mean bright energy */
    double spread_db;   /* standard deviation of the dark points' levels */
} sz_band_result;

typedef struct {
    int band_count; /* those within the design band */
    sz_band_result band[SZ_MAX_BANDS];
    /* Means of the decibel values from 315 Hz to 4 kHz, or over all bands where the design band
     * does not hold those twelve. centre_hz is 0. */
    sz_band_result mean;
    int mean_first, mean_last;          /* the bands that it is over */
    double peak_gain_db;                /* of any loudspeaker at any frequency */
    double worst_contrast_db;           /* the lowest mean contrast of any one trial */
    double zone_level_db[SZ_MAX_ZONES]; /* as mean.level_db, in each zone, bright or dark */
} sz_programme_result;

typedef struct {
    sz_programme_result programme[SZ_MAX_INPUTS]; /* one for each input */
} sz_evaluation;

/* Departures from the design's own room and control points. All zero means none. */
typedef struct {
    const sz_scene *judge; /* another room or other zone points, with the same array count */
    bool between;          /* judge midway between the control points */
    /* Judge at the ears of a head in each zone. The listeners' errors are then the dark ones'. */
    bool ears;
    bool mean_bands_only, no_targets; /* to save time; without targets, error_db is NaN */
    double temperature_change;        /* kelvin */
    /* Standard deviations of normal errors, drawn anew in each trial. The results come from the
     * mean energies of all trials. */
    double gain_error_db, phase_error_deg; /* of each loudspeaker */
    double speaker_error_m;                /* of each loudspeaker, along each axis */
    double listener_error_m;               /* of each zone as a whole, along x and y */
    double heading_error_deg;              /* of each zone that has ears */
    int trials;                            /* 0 means 1 */
    uint64_t seed;
} sz_conditions;

/* True when trials would differ from each other. */
bool sz_conditions_are_random(const sz_conditions *conditions);

/* How many are run. */
static inline int sz_conditions_trials(const sz_conditions *conditions)
{
    return sz_conditions_are_random(conditions) ? sz_max(conditions->trials, 1) : 1;
}

/* Refuses at once what sz_evaluate would, so that no design is made in vain. */
sz_status sz_conditions_check(const sz_scene *scene, const sz_conditions *conditions,
                              sz_error *error);

/* Judges the taps themselves. `conditions` and `job` may be NULL. */
sz_status sz_evaluate(const sz_scene *scene, const sz_filters *filters,
                      const sz_conditions *conditions, const sz_job *job, sz_evaluation *evaluation,
                      sz_error *error);
