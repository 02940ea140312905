#include "dsp/measure/quality.h"

#include "dsp/base/limits.h"
#include "dsp/measure/decay.h"
#include "dsp/measure/repeats.h"
#include "dsp/measure/statistics.h"

bool sz_quality_of(const sz_responses *responses, const sz_sweep *sweep, sz_quality *quality)
{
    /* The thesis's range, or the sweep's where it holds less than an octave of that. */
    double low_hz = fmax(sweep->low_hz, 200), high_hz = fmin(sweep->high_hz, 5000);
    if (high_hz < 2 * low_hz) {
        low_hz = sweep->low_hz;
        high_hz = sweep->high_hz;
    }
    const int bins = responses->variance_bins;
    quality->measured = true;
    for (int m = 0; m < responses->microphones; m++) {
        const float *response = sz_response(responses, m, 0);
        quality->snr_db[m] =
            sz_snr_db(response, responses->length, responses->variance + (size_t)m * bins, bins);
        if (!sz_reverberation_time(response, responses->length, responses->rate, low_hz, high_hz,
                                   &quality->t30[m]))
            return false;
    }
    return true;
}

void sz_quality_overall(const sz_quality *speakers, int count, int microphones, sz_quality *whole)
{
    for (int m = 0; m < microphones; m++) {
        double snr_db[SZ_MAX_SPEAKERS], t30[SZ_MAX_SPEAKERS];
        for (int s = 0; s < count; s++) {
            snr_db[s] = speakers[s].measured ? speakers[s].snr_db[m] : NAN;
            t30[s] = speakers[s].measured ? speakers[s].t30[m] : NAN;
        }
        whole->snr_db[m] = sz_median_in_place(snr_db, count);
        whole->t30[m] = sz_median_in_place(t30, count);
    }
}
