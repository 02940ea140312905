/* The contrast in measured responses from a programme's input, per third-octave band. */
#pragma once

#include "dsp/base/bands.h"
#include "dsp/measure/recorder.h"
#include "dsp/scene/responses.h"

/* Mean energies in the programme's zone and in the other zones. */
typedef struct {
    double bright, dark;
    double noise; /* the part of `dark` that is the measurement's own */
} sz_band_energies;

typedef struct {
    int band_count;
    sz_band band[SZ_MAX_BANDS];
    sz_band_energies energies[SZ_MAX_BANDS];
} sz_measured_contrast;

/* What each microphone's energy counts for in the two means. */
typedef struct {
    double bright[SZ_MAX_MICROPHONES], dark[SZ_MAX_MICROPHONES];
} sz_contrast_weights;

/* `responses` holds one input, with variances. False means out of memory. */
bool sz_measure_contrast(const sz_responses *responses, const double range_hz[2],
                         const sz_contrast_weights *weights, sz_measured_contrast *contrast);

double sz_band_contrast_db(const sz_band_energies *energies);
/* True when noise makes the contrast read low by more than 1 dB. */
bool sz_band_is_in_noise(const sz_band_energies *energies);
/* Also gives the bands that it is over. */
double sz_measured_mean_db(const sz_measured_contrast *contrast, int *first, int *last);
