#include "dsp/measure/decay.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/maths.h"
#include "dsp/measure/biquad.h"

enum {
    BLOCKS = 100,  /* that the envelope is judged in */
    MIN_FITTED = 8 /* samples under the line */
};

static double mean_energy(const float *response, int from, int to)
{
    double sum = 0;
    for (int n = from; n < to; n++)
        sum += (double)response[n] * response[n];
    return to > from ? sum / (to - from) : 0;
}

double sz_decay_curve(const float *response, int length, double *curve_db)
{
    const int block = sz_max(1, length / BLOCKS), tenth = length / 10;
    const double last = mean_energy(response, length - tenth, length);
    /* An end that is still falling is the room's own, not noise. */
    const double earlier = mean_energy(response, length - 3 * tenth, length - 2 * tenth);
    const double noise = earlier < 2 * last ? last : 0;

    double loudest = 0;
    int end = 0;
    for (int from = 0; from < length; from += block) {
        const int to = sz_min(from + block, length);
        const double energy = mean_energy(response, from, to);
        loudest = fmax(loudest, energy);
        if (energy > 3 * noise)
            end = to;
    }

    double to_come = 0;
    for (int n = length - 1; n >= 0; n--) {
        if (n < end)
            to_come += (double)response[n] * response[n] - noise;
        curve_db[n] = to_come;
    }
    /* Taking the noise out can make the sum dip, but a decay never rises. */
    double least = 0;
    for (int n = 0; n < length; n++) {
        least = fmin(least, sz_db_from_energy(to_come > 0 ? curve_db[n] / to_come : 0));
        curve_db[n] = least;
    }
    return sz_db_from_energy(loudest) - sz_db_from_energy(last);
}

double sz_decay_t30(const double *curve_db, int length, double rate)
{
    int from = 0, to = 0;
    while (from < length && curve_db[from] > -5)
        from++;
    while (to < length && curve_db[to] > -35)
        to++;
    if (to == length || to - from < MIN_FITTED)
        return NAN;
    const double middle = (from + to - 1) / 2.0;
    double moment = 0, spread = 0;
    for (int n = from; n < to; n++) {
        moment += (n - middle) * curve_db[n];
        spread += (n - middle) * (n - middle);
    }
    return moment < 0 ? -60 * spread / moment / rate : NAN;
}

bool sz_reverberation_time(const float *response, int length, double rate, double low_hz,
                           double high_hz, double *seconds)
{
    float *band = malloc(length * sizeof *band);
    double *curve_db = malloc(length * sizeof *curve_db);
    const bool allocated = band && curve_db;
    if (allocated) {
        memcpy(band, response, length * sizeof *band);
        sz_band_pass(band, length, rate, low_hz, high_hz);
        const double range_db = sz_decay_curve(band, length, curve_db);
        *seconds = range_db >= 45 ? sz_decay_t30(curve_db, length, rate) : NAN;
    }
    free(band);
    free(curve_db);
    return allocated;
}
