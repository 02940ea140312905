#include "dsp/measure/repeats.h"

#include <stdlib.h>

#include "dsp/base/complex.h"
#include "dsp/base/fft.h"
#include "dsp/base/maths.h"
#include "dsp/base/memory.h"
#include "dsp/measure/bayes.h"

enum {
    FIRST_BAND_BINS = 64
};

/* Noise alone measures near 0 dB. */
static const double HEARD_DB = 6;

typedef struct {
    int length, bins;
    double *signal, *scatter, *variance, *noise;
    double complex *spectrum, *mean;
} scratch;

static bool transform(const scratch *work, const float *samples)
{
    for (int n = 0; n < work->length; n++)
        work->signal[n] = samples[n];
    return sz_fft(work->length, work->signal, work->spectrum);
}

/* Welford's running mean and scatter, which keep their precision when the repeats nearly agree. */
static bool average(const sz_repeats *repeats, const scratch *work)
{
    const int count = repeats->count;
    for (int r = 0; r < count; r++) {
        if (!transform(work, repeats->samples + (size_t)r * repeats->length))
            return false;
        for (int k = 0; k < work->bins; k++) {
            const double complex miss = work->spectrum[k] - work->mean[k];
            work->mean[k] += miss / (r + 1);
            work->scatter[k] += sz_energy(miss) * r / (r + 1) / count;
        }
    }
    if (count == 1 && !transform(work, repeats->background))
        return false;
    for (int k = 0; k < work->bins; k++)
        work->variance[k] =
            count == 1 ? sz_energy(work->spectrum[k]) : work->scatter[k] / (count - 1);
    return true;
}

static double ratio_db(double signal, double noise)
{
    return signal > noise ? fmin(10 * log10(signal / noise), 140) : 0;
}

/* Triangular weights, which keep the total. */
static void pool(const scratch *work, float *variance)
{
    for (int i = 0; i < sz_variance_bins(work->length); i++) {
        double sum = 0, weights = 0;
        for (int offset = 1 - SZ_BINS_PER_VARIANCE; offset < SZ_BINS_PER_VARIANCE; offset++) {
            const int k = i * SZ_BINS_PER_VARIANCE + offset;
            const int weight = SZ_BINS_PER_VARIANCE - abs(offset);
            if (k >= 0 && k < work->bins) {
                sum += weight * work->variance[k];
                weights += weight;
            }
        }
        variance[i] = (float)(sum / weights);
    }
}

/* Fills work->spectrum from one bin to another, and returns the plain ratio of signal to noise. */
static double estimate_band(const sz_repeats *repeats, const scratch *work, int from, int to)
{
    double signal = 0, noise = 0;
    for (int k = from; k < to; k++) {
        work->spectrum[k] = work->mean[k];
        signal += sz_energy(work->mean[k]);
        noise += work->variance[k];
    }
    if (repeats->prior_variance && repeats->count > 1 && signal > 0) {
        const sz_observations seen = {.tones = to - from,
                                      .repeats = repeats->count,
                                      .mean = work->mean + from,
                                      .scatter = work->scatter + from,
                                      .prior_variance = repeats->prior_variance + from};
        sz_posterior posterior = {
            .mean = work->spectrum + from, .variance = work->variance + from, .noise = work->noise};
        sz_bayes_estimate(&seen, &posterior);
    }
    return ratio_db(signal, noise);
}

static bool combine(const sz_repeats *repeats, const scratch *work, float *response,
                    float *variance, bool *heard)
{
    if (!average(repeats, work))
        return false;
    /* Each octave scales the prior for itself. With one factor, all that a woofer leaves empty
     * would narrow the prior where it does play, and shrink its response there. */
    *heard = false;
    for (int from = 0, to = FIRST_BAND_BINS; from < work->bins; from = to, to *= 2) {
        if (work->bins - to < FIRST_BAND_BINS)
            to = work->bins;
        *heard |= estimate_band(repeats, work, from, to) > HEARD_DB;
    }
    pool(work, variance);
    if (!sz_ifft(work->length, work->spectrum, work->signal))
        return false;
    for (int n = 0; n < work->length; n++)
        response[n] = (float)(work->signal[n] / work->length);
    return true;
}

bool sz_repeats_combine(const sz_repeats *repeats, float *response, float *variance, bool *heard)
{
    const int bins = repeats->length / 2 + 1;
    const scratch work = {.length = repeats->length,
                          .bins = bins,
                          .signal = sz_alloc(repeats->length, sizeof(double)),
                          .scatter = sz_alloc(bins, sizeof(double)),
                          .variance = sz_alloc(bins, sizeof(double)),
                          .noise = sz_alloc(bins, sizeof(double)),
                          .spectrum = sz_alloc(bins, sizeof(double complex)),
                          .mean = sz_alloc(bins, sizeof(double complex))};
    const bool ok = work.signal && work.scatter && work.variance && work.noise && work.spectrum &&
                    work.mean && combine(repeats, &work, response, variance, heard);
    free(work.signal);
    free(work.scatter);
    free(work.variance);
    free(work.noise);
    free(work.spectrum);
    free(work.mean);
    return ok;
}

double sz_snr_db(const float *response, int length, const float *variance, int variance_bins)
{
    /* By Parseval, the noise's energy is the mean of its variance over frequency. */
    double signal = 0, noise = 0;
    for (int n = 0; n < length; n++)
        signal += (double)response[n] * response[n];
    for (int k = 0; k < variance_bins; k++)
        noise += (double)variance[k] / variance_bins;
    return ratio_db(signal, noise);
}
