/* How good a measurement is. */
#pragma once

#include "dsp/measure/quality.h"
#include "tools/measure/measure_request.h"

/* A response that stands less than this above its noise is named as noisy. */
#define SZ_NOISY_SNR_DB 20.0

typedef struct {
    sz_quality speaker[SZ_MAX_SPEAKERS];
    int resumed, retakes;
    double delay;                 /* of the last take; NaN when there was none */
    double late[SZ_MAX_SPEAKERS]; /* by sz_find_late_speakers */
    /* Of the file, with any earlier placings. */
    int file_microphones;
    double temperature;
    bool repeated[SZ_MAX_MICROPHONES]; /* it had this microphone's position already */
    double
        time_base; /* the samples within which the placing is known to share it; NaN if untested */
} sz_measure_report;

/* "SNR 52 dB, T30 0.18 s", then any noisy microphones. */
void sz_quality_describe(const sz_quality *quality, int microphones, char *text, size_t size);

sz_status sz_measure_report_print(const sz_measure_request *request,
                                  const sz_measure_report *report, bool json, sz_error *error);
