#include "dsp/measure/compare.h"

#include <stdlib.h>

#include "dsp/base/complex.h"
#include "dsp/base/fft.h"
#include "dsp/base/maths.h"
#include "dsp/base/memory.h"

enum {
    MAX_BANDS = 64,
    LEAST_BAND_BINS = 16
};

/* A run makes some hundred thousand of these tests, and none may fail by chance. */
static const double DEVIATIONS = 6;
/* Of the strongest band's power. Further down, a loudspeaker's harmonics can pass its own sound. */
static const double LEVEL_RANGE = 0.03, SHIFT_RANGE = 1e-3;
static const double LEAST_SHIFT_RADIANS = 0.05, UNLIKE_RADIANS = 0.3;

/* Each is a sum over the band's bins. */
typedef struct {
    int from, to;
    double first, second, noise; /* energies */
    double exposure;             /* |first|^2 |noise|^2, which is large when hum meets a mode */
    double complex cross;        /* second times conj(first), with the shift taken out */
    double variance;             /* of each part of `cross` */
    double weight;               /* in the search for the shift */
} band;

typedef struct {
    const sz_comparison *pair;
    int size, band_count;
    double padding; /* bins for each independent one */
    double strongest;
    double *signal;
    double complex *first, *cross, *spare;
    band bands[MAX_BANDS];
} spectra;

static bool transform(const spectra *s, const float *samples, double complex *spectrum)
{
    for (int n = 0; n < s->size; n++)
        s->signal[n] = samples && n < s->pair->length ? samples[n] : 0;
    return sz_fft(s->size, s->signal, spectrum);
}

static double per_bin(const band *b, double sum)
{
    return sum / (b->to - b->from);
}

static bool is_strong(const spectra *s, const band *b, double range)
{
    return b->first > 4 * b->noise && per_bin(b, b->first) >= range * s->strongest;
}

static bool divide_into_bands(spectra *s)
{
    if (!transform(s, s->pair->first, s->first) || !transform(s, s->pair->second, s->cross) ||
        !transform(s, s->pair->noise, s->spare))
        return false;
    const int least = (int)(LEAST_BAND_BINS * s->padding), end = s->size / 2;
    for (int from = 1; from < end;) {
        int to = from + sz_max(least, from / 4);
        to = end - to < least ? end : to;
        band *b = &s->bands[s->band_count++];
        *b = (band){.from = from, .to = to};
        for (int k = from; k < to; k++) {
            b->first += sz_energy(s->first[k]);
            b->second += sz_energy(s->cross[k]);
            b->noise += sz_energy(s->spare[k]);
            b->exposure += sz_energy(s->first[k]) * sz_energy(s->spare[k]);
            s->cross[k] *= conj(s->first[k]);
        }
        if (b->first > 4 * b->noise)
            s->strongest = fmax(s->strongest, per_bin(b, b->first));
        from = to;
    }
    return true;
}

/* `unexplained` is the band's energy that the two do not share. A noise that came during only one
 * of them shows there, and not in the sample. */
static void weigh(const spectra *s, band *b, double unexplained)
{
    const double ratio = 1 + s->pair->noise_ratio;
    const double noise = per_bin(b, fmax(unexplained, ratio * b->noise));
    b->variance = fmax(noise * b->first, ratio * b->exposure) * s->padding / 2;
    b->weight = is_strong(s, b, SHIFT_RANGE)
                    ? 1 / (b->variance / b->first + SHIFT_RANGE * s->strongest)
                    : 0;
}

typedef struct {
    double value, slope, curvature; /* of the weighted correlation, by the lag */
    double variance, slope_variance;
    double omega; /* its RMS frequency, in radians a sample */
} correlation;

static correlation correlate(spectra *s, double lag)
{
    correlation c = {0};
    double energy = 0;
    const double complex step = cexp(2 * M_PI * I * lag / s->size);
    double complex advance = step;
    for (band *b = s->bands; b < s->bands + s->band_count; b++) {
        double moment = 0;
        b->cross = 0;
        for (int k = b->from; k < b->to; k++) {
            const double complex term = s->cross[k] * advance;
            const double omega = 2 * M_PI * k / s->size;
            b->cross += term;
            c.slope -= b->weight * omega * cimag(term);
            c.curvature -= b->weight * omega * omega * creal(term);
            moment += omega * omega * sz_energy(s->first[k]);
            advance *= step;
        }
        if (b->weight == 0)
            continue;
        c.value += b->weight * creal(b->cross);
        c.variance += b->weight * b->weight * b->variance;
        c.slope_variance += b->weight * b->weight * b->variance * moment / b->first;
        c.omega += b->weight * moment;
        energy += b->weight * b->first;
    }
    c.omega = sqrt(c.omega / energy);
    return c;
}

static correlation fit_at(spectra *s, double lag)
{
    correlate(s, lag);
    for (band *b = s->bands; b < s->bands + s->band_count; b++)
        if (b->first > 0)
            weigh(s, b, b->second - sz_energy(b->cross) / b->first);
    return correlate(s, lag);
}

/* A narrow band correlates nearly as well a cycle away, so the expected lag has the benefit of the
 * doubt. */
static bool find_whole_lag(spectra *s, double *lag)
{
    s->spare[0] = s->spare[s->size / 2] = 0;
    for (band *b = s->bands; b < s->bands + s->band_count; b++) {
        weigh(s, b, fabs(b->second - b->first));
        for (int k = b->from; k < b->to; k++)
            s->spare[k] = b->weight * s->cross[k] / 2;
    }
    if (!sz_ifft(s->size, s->spare, s->signal))
        return false;
    const int offset = s->pair->offset, mask = s->size - 1;
    int best = offset;
    for (int n = offset - s->size / 2; n < offset + s->size / 2; n++)
        if (s->signal[n & mask] > s->signal[best & mask])
            best = n;
    const double gained = s->signal[best & mask] - s->signal[offset & mask];
    *lag = gained > DEVIATIONS * sqrt(correlate(s, offset).variance) ? best : offset;
    return true;
}

static bool find_shift(spectra *s, sz_difference *difference)
{
    double lag = 0;
    if (!find_whole_lag(s, &lag))
        return false;
    for (int round = 0; round < 4; round++) {
        const correlation c = round == 2 ? fit_at(s, lag) : correlate(s, lag);
        if (c.curvature < 0)
            lag += fmin(fmax(-c.slope / c.curvature, -1 / c.omega), 1 / c.omega);
    }
    const correlation c = fit_at(s, lag);
    if (c.curvature < 0 && c.value > (DEVIATIONS + 2) * sqrt(c.variance)) {
        difference->shift = lag - s->pair->offset;
        difference->resolution =
            fmax(DEVIATIONS * sqrt(c.slope_variance) / -c.curvature, LEAST_SHIFT_RADIANS / c.omega);
    } else {
        fit_at(s, s->pair->offset);
    }
    return true;
}

/* Each one is projected on the other, so that what they do not share never passes for a gain. */
static void judge_level(const band *b, sz_difference *difference)
{
    const double shared = cabs(b->cross) - DEVIATIONS * sqrt(b->variance);
    if (shared <= 0)
        return;
    difference->rise_db = fmax(difference->rise_db, 20 * log10(shared / b->first));
    difference->fall_db = fmax(difference->fall_db, 20 * log10(shared / b->second));
}

static bool is_unlike(const spectra *s, const band *b)
{
    const double doubt = DEVIATIONS * sqrt(b->variance) / cabs(b->cross);
    if (doubt < 1 && fabs(carg(b->cross)) > UNLIKE_RADIANS + asin(doubt))
        return true;
    /* A long delay leaves the energy, and turns the phase many times within the band. */
    const bool clear = b->first > 10 * fmax(s->pair->noise_ratio, 1) * b->noise;
    return clear && b->second > b->first / 2 && b->second < 2 * b->first &&
           sz_energy(b->cross) < b->first * b->second / 4;
}

static void judge_bands(const spectra *s, sz_difference *difference)
{
    band all = {0};
    difference->rise_limit_db = 0;
    for (const band *b = s->bands; b < s->bands + s->band_count; b++) {
        if (!is_strong(s, b, LEVEL_RANGE))
            continue;
        judge_level(b, difference);
        const double most = cabs(b->cross) + DEVIATIONS * sqrt(b->variance);
        difference->rise_limit_db =
            fmax(difference->rise_limit_db, 20 * log10(most / (b->first - b->noise)));
        if (is_unlike(s, b))
            difference->unlike_hz = (b->from + b->to) / 2.0 * s->pair->rate / s->size;
        all.first += b->first;
        all.second += b->second;
        all.cross += b->cross;
        all.variance += b->variance;
    }
    judge_level(&all, difference);
}

bool sz_compare_responses(const sz_comparison *pair, sz_difference *difference)
{
    const int size = sz_power_of_two(pair->length), bins = size / 2 + 1;
    spectra s = {.pair = pair,
                 .size = size,
                 .padding = (double)size / pair->length,
                 .signal = sz_alloc(size, sizeof(double)),
                 .first = sz_alloc(bins, sizeof(double complex)),
                 .cross = sz_alloc(bins, sizeof(double complex)),
                 .spare = sz_alloc(bins, sizeof(double complex))};
    *difference = (sz_difference){.resolution = INFINITY, .rise_limit_db = INFINITY};
    bool ok = s.signal && s.first && s.cross && s.spare && divide_into_bands(&s);
    if (ok && s.strongest > 0) {
        ok = find_shift(&s, difference);
        judge_bands(&s, difference);
    }
    free(s.signal);
    free(s.first);
    free(s.cross);
    free(s.spare);
    return ok;
}
