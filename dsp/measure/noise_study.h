/* The Monte Carlo study of Møller et al. 2019, sections IV and VI: how noise in measured transfer
 * functions bears on contrast, with and without regularising by their uncertainty. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "dsp/base/error.h"
#include "dsp/base/job.h"

enum {
    SZ_STUDY_FIRST_HARMONIC = 12,
    SZ_STUDY_TONES = 169, /* from 20 to 300 Hz */
    SZ_STUDY_DESIGNS = 4  /* pm, pm regularised, acc, acc regularised: as in his table I */
};

#define SZ_STUDY_PERIOD 0.6 /* of the excitation, in seconds */

static inline double sz_study_tone_hz(int tone)
{
    return (SZ_STUDY_FIRST_HARMONIC + tone) / SZ_STUDY_PERIOD;
}

typedef struct {
    double snr_db;   /* of each tone in one repeat, at 1 m in free field */
    bool correlated; /* every microphone hears the same noise */
} sz_study_noise;

/* Over the trials. */
typedef struct {
    double mean, deviation;
} sz_study_figure;

typedef struct {
    sz_study_figure contrast_db;
    sz_study_figure
        norm; /* of the volume velocities, in m^3/s, that give 94 dB in the bright zone */
} sz_study_figures;

typedef struct {
    sz_study_figures tone[SZ_STUDY_DESIGNS][SZ_STUDY_TONES];
} sz_study_result;

typedef struct sz_noise_study sz_noise_study;

/* Works out the room and the prior. Free the study whatever the status. */
sz_status sz_noise_study_new(int prior_rooms, const sz_job *job, sz_noise_study **study,
                             sz_error *error);
void sz_noise_study_free(sz_noise_study *study);

/* At least two trials. The result depends on the seed, and not on the job. */
sz_status sz_noise_study_run(const sz_noise_study *study, sz_study_noise noise, int trials,
                             uint64_t seed, const sz_job *job, sz_study_result *result,
                             sz_error *error);
