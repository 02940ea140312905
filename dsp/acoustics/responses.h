/* A set of impulse responses from each loudspeaker to each microphone. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "dsp/base/maths.h"

typedef struct {
    int speakers, microphones, length;
    double rate;
    double temperature;            /* of the air while measuring, in Celsius; NAN when unknown */
    float *samples;                /* [microphone][speaker][length] */
    sz_point *speaker_position;    /* NULL when unknown */
    sz_point *microphone_position; /* NULL when unknown */
    /* The variance of each response's unscaled DFT, in the samples' units squared, at
     * variance_bins frequencies evenly spaced from 0 to rate / 2. NULL when unknown. */
    int variance_bins;
    float *variance; /* [microphone][speaker][variance_bins] */
    /* The whole set's mean |H|^2, spaced likewise, once sz_responses_summarise has kept it. */
    int power_bins;
    double *power;
} sz_responses;

/* Zero samples, and no temperature, positions or variances. NULL when out of memory. */
sz_responses *sz_responses_new(int speakers, int microphones, int length, double rate);
/* Also frees the positions and the variances. */
void sz_responses_free(sz_responses *responses);

/* Makes sz_responses_band_power quick. The samples must not change after it. Both return false
 * when out of memory. */
bool sz_responses_summarise(sz_responses *responses);
/* The mean |H|^2 of all the responses, between two frequencies up to rate / 2. */
bool sz_responses_band_power(const sz_responses *responses, double low_hz, double high_hz,
                             double *power);

static inline float *sz_response(const sz_responses *responses, int microphone, int speaker)
{
    return responses->samples +
           ((size_t)microphone * responses->speakers + speaker) * responses->length;
}

static inline float *sz_response_variance(const sz_responses *responses, int microphone,
                                          int speaker)
{
    return responses->variance +
           ((size_t)microphone * responses->speakers + speaker) * responses->variance_bins;
}
