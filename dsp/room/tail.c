#include "dsp/room/tail.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/fft.h"
#include "dsp/base/memory.h"
#include "dsp/room/box.h"

#define LOWEST_OCTAVE 15.625 /* Hz; puts a centre at 1 kHz */

enum {
    OCTAVES = 12
};

typedef struct {
    double rate, kept[OCTAVES]; /* samples after the direct sound */
    int length, fft_size;
    float *signal;
    float complex *part, *sum;
} trimmer;

static double tail_seconds(const sz_tail *tail, double hz)
{
    int above = 0;
    while (above < tail->count && tail->hz[above] < hz)
        above++;
    if (above == 0 || above == tail->count)
        return tail->seconds[sz_max(above - 1, 0)];
    const int below = above - 1;
    const double along = log(hz / tail->hz[below]) / log(tail->hz[above] / tail->hz[below]);
    return tail->seconds[below] * pow(tail->seconds[above] / tail->seconds[below], along);
}

/* The first sample within 12 dB of the peak, which may itself be a reflection. */
static int onset(const float *samples, int length)
{
    float peak = 0;
    for (int n = 0; n < length; n++)
        if (fabsf(samples[n]) > peak)
            peak = fabsf(samples[n]);
    int n = 0;
    while (fabsf(samples[n]) < peak / 4)
        n++;
    return n;
}

/* Fills t->signal, and returns the sum of the squared window. */
static double fade(const trimmer *t, const float *samples, int start, double kept)
{
    double energy = 0;
    memset(t->signal, 0, t->fft_size * sizeof *t->signal);
    for (int n = 0; n < t->length && n < start + kept; n++) {
        const double late = 2 * (n - start) / kept - 1;
        const double window = late > 0 ? 0.5 + 0.5 * cos(M_PI * late) : 1;
        t->signal[n] = (float)(window * samples[n]);
        energy += window * window;
    }
    return energy;
}

/* Leaves the response in t->signal, and each octave's sum of its squared window in `energy`. */
static bool trim_one(const trimmer *t, const float *samples, int start, double energy[OCTAVES])
{
    const int bins = t->fft_size / 2 + 1;
    const double step_hz = t->rate / t->fft_size;
    memset(t->sum, 0, bins * sizeof *t->sum);
    for (int octave = 0; octave < OCTAVES; octave++) {
        const bool same = octave > 0 && t->kept[octave] == t->kept[octave - 1];
        energy[octave] = same ? energy[octave - 1] : fade(t, samples, start, t->kept[octave]);
        if (!same && !sz_fftf(t->fft_size, t->signal, t->part))
            return false;
        const double centre = LOWEST_OCTAVE * (1 << octave) / step_hz;
        const int end = octave == OCTAVES - 1 ? bins : (int)fmin(2 * centre + 1, bins);
        for (int k = octave ? (int)(centre / 2) : 0; k < end; k++) {
            const double weight = sz_octave_weight(LOWEST_OCTAVE, OCTAVES, octave, k * step_hz);
            t->sum[k] += (float)(weight / t->fft_size) * t->part[k];
        }
    }
    return sz_ifftf(t->fft_size, t->sum, t->signal);
}

/* Noise is spread evenly over a response, so what is cut takes its share of the variance along. */
static void shrink_variance(sz_responses *responses, size_t index, const double energy[OCTAVES])
{
    const int bins = responses->variance_bins;
    for (int k = 0; k < bins; k++) {
        const double hz = responses->rate / 2 * k / sz_max(bins - 1, 1);
        double kept = 0;
        for (int octave = 0; octave < OCTAVES; octave++)
            kept += sz_octave_weight(LOWEST_OCTAVE, OCTAVES, octave, hz) * energy[octave];
        responses->variance[index * bins + k] *= (float)(kept / responses->length);
    }
}

sz_status sz_responses_trim(sz_responses *responses, const sz_tail *tail, sz_error *error)
{
    if (tail->count == 0)
        return SZ_OK;
    const size_t count = (size_t)responses->microphones * responses->speakers;
    const int whole = responses->length;
    trimmer t = {.rate = responses->rate};
    double longest = 0;
    for (int octave = 0; octave < OCTAVES; octave++) {
        t.kept[octave] = tail_seconds(tail, LOWEST_OCTAVE * (1 << octave)) * t.rate;
        longest = fmax(longest, t.kept[octave]);
    }
    int latest = 0;
    for (size_t i = 0; i < count; i++)
        latest = sz_max(latest, onset(responses->samples + i * whole, whole));
    t.length = (int)fmin(ceil(latest + longest), whole);
    t.fft_size = sz_power_of_two(2 * t.length);
    t.signal = sz_alloc(t.fft_size, sizeof *t.signal);
    t.part = sz_alloc(t.fft_size / 2 + 1, sizeof *t.part);
    t.sum = sz_alloc(t.fft_size / 2 + 1, sizeof *t.sum);

    bool ok = t.signal && t.part && t.sum;
    for (size_t i = 0; i < count && ok; i++) {
        const float *samples = responses->samples + i * whole;
        double energy[OCTAVES];
        ok = trim_one(&t, samples, onset(samples, whole), energy);
        memcpy(responses->samples + i * t.length, t.signal, t.length * sizeof *t.signal);
        if (ok && responses->variance)
            shrink_variance(responses, i, energy);
    }
    responses->length = t.length;
    free(t.signal);
    free(t.part);
    free(t.sum);
    return ok ? SZ_OK : sz_out_of_memory(error);
}
