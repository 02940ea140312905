#include "dsp/measure/deconvolve.h"

#include <stdlib.h>

#include "dsp/base/complex.h"
#include "dsp/base/fft.h"
#include "dsp/base/maths.h"
#include "dsp/base/memory.h"
#include "dsp/measure/biquad.h"

/* The band's edges count as no deeper than this when their phase is worked out. */
static const double LEAST_WEIGHT = 1e-3;

struct sz_deconvolver {
    int frames, size, bins;
    double rate;
    double complex *inverse; /* of the sweep; times the sweep, it gives `edges` */
    double *edges;           /* 1 inside the band, falling to 0 outside */
    double complex *shaping; /* the high-pass, and the phase that makes the edges causal */
    double *signal;
    double complex *spectrum;
};

static bool transform(sz_deconvolver *d, const float *samples, int count)
{
    for (int n = 0; n < d->size; n++)
        d->signal[n] = n < count ? samples[n] : 0;
    return sz_fft(d->size, d->signal, d->spectrum);
}

static bool transform_sweep(sz_deconvolver *d, const sz_sweep *sweep)
{
    float *samples = sz_alloc(sz_sweep_frames(sweep), sizeof *samples);
    if (samples)
        sz_sweep_fill(sweep, samples);
    const bool ok = samples && transform(d, samples, sz_sweep_frames(sweep));
    free(samples);
    return ok;
}

/* Exact wherever the sweep has the share `least` of its full power. Elsewhere it falls with the
 * sweep, so it never lifts noise. */
static bool invert(sz_deconvolver *d, const sz_sweep *sweep, double least)
{
    if (!transform_sweep(d, sweep))
        return false;
    for (int k = 0; k < d->bins; k++) {
        const double hz = fmin(fmax(k * d->rate / d->size, sweep->low_hz), sweep->high_hz);
        const double power = sz_energy(d->spectrum[k]);
        const double divisor = fmax(power, sz_sweep_power(sweep, hz) * least);
        d->inverse[k] = conj(d->spectrum[k]) / divisor;
        d->edges[k] = power / divisor;
    }
    return true;
}

/* The minimum phase of a magnitude is that of its cepstrum, folded onto positive times. */
static bool shape(sz_deconvolver *d, double high_pass_hz)
{
    for (int k = 0; k < d->bins; k++)
        d->spectrum[k] = log(fmax(d->edges[k], LEAST_WEIGHT)) / d->size;
    if (!sz_ifft(d->size, d->spectrum, d->signal))
        return false;
    for (int n = 1; n < d->size / 2; n++) {
        d->signal[n] *= 2;
        d->signal[d->size - n] = 0;
    }
    if (!sz_fft(d->size, d->signal, d->spectrum))
        return false;
    for (int k = 0; k < d->bins; k++)
        d->shaping[k] =
            cexp(I * cimag(d->spectrum[k])) * sz_high_pass_at(k * d->rate / d->size, high_pass_hz);
    return true;
}

static sz_deconvolver *allocate(double rate, int frames, int size)
{
    sz_deconvolver *d = calloc(1, sizeof *d);
    if (!d)
        return NULL;
    d->frames = frames;
    d->size = size;
    d->bins = d->size / 2 + 1;
    d->rate = rate;
    d->inverse = sz_alloc(d->bins, sizeof *d->inverse);
    d->edges = sz_alloc(d->bins, sizeof *d->edges);
    d->shaping = sz_alloc(d->bins, sizeof *d->shaping);
    d->signal = sz_alloc(d->size, sizeof *d->signal);
    d->spectrum = sz_alloc(d->bins, sizeof *d->spectrum);
    if (d->inverse && d->edges && d->shaping && d->signal && d->spectrum)
        return d;
    sz_deconvolver_free(d);
    return NULL;
}

sz_deconvolver *sz_deconvolver_new(const sz_sweep *sweep, int frames, double high_pass_hz)
{
    sz_deconvolver *d = allocate(sweep->rate, frames, sz_power_of_two(frames));
    if (d && invert(d, sweep, 0.25) && shape(d, high_pass_hz))
        return d;
    sz_deconvolver_free(d);
    return NULL;
}

/* A shorter sweep has softer edges, so it holds enough of all that the longer one does. */
sz_deconvolver *sz_deconvolver_like(const sz_deconvolver *model, const sz_sweep *shorter,
                                    int frames)
{
    sz_deconvolver *d = allocate(model->rate, frames, model->size);
    if (!d || !invert(d, shorter, 1e-3)) {
        sz_deconvolver_free(d);
        return NULL;
    }
    for (int k = 0; k < d->bins; k++) {
        d->inverse[k] *= model->edges[k];
        d->edges[k] *= model->edges[k];
        d->shaping[k] = model->shaping[k];
    }
    return d;
}

void sz_deconvolver_free(sz_deconvolver *deconvolver)
{
    if (!deconvolver)
        return;
    free(deconvolver->inverse);
    free(deconvolver->edges);
    free(deconvolver->shaping);
    free(deconvolver->signal);
    free(deconvolver->spectrum);
    free(deconvolver);
}

bool sz_deconvolve(sz_deconvolver *deconvolver, const float *recording, double delay, double gain,
                   float *response, int length)
{
    sz_deconvolver *d = deconvolver;
    if (!transform(d, recording, d->frames))
        return false;
    const double complex step = cexp(2 * M_PI * I * delay / d->size);
    double complex advance = gain / d->size;
    for (int k = 0; k < d->bins; k++) {
        d->spectrum[k] *= d->inverse[k] * d->shaping[k] * advance;
        advance *= step;
    }
    if (!sz_ifft(d->size, d->spectrum, d->signal))
        return false;
    for (int n = 0; n < length; n++)
        response[n] = (float)d->signal[n];
    return true;
}

double sz_deconvolver_weight(const sz_deconvolver *deconvolver, double hz)
{
    const sz_deconvolver *d = deconvolver;
    const int k = sz_min((int)lround(hz / d->rate * d->size), d->bins - 1);
    return sz_energy(d->edges[k] * d->shaping[k]);
}

/* The correlation whose spectrum is d->spectrum, and its first two derivatives, at any lag. */
static void correlate(const sz_deconvolver *d, double lag, double value[3])
{
    const double complex step = cexp(2 * M_PI * I * lag / d->size);
    double complex advance = 1;
    value[0] = value[1] = value[2] = 0;
    for (int k = 0; k < d->bins; k++) {
        const double complex term = d->spectrum[k] * advance;
        const double omega = 2 * M_PI * k / d->size;
        value[0] += creal(term);
        value[1] -= omega * cimag(term);
        value[2] -= omega * omega * creal(term);
        advance *= step;
    }
}

static bool unshaped_spectrum(sz_deconvolver *d, const float *recording)
{
    if (!transform(d, recording, d->frames))
        return false;
    for (int k = 0; k < d->bins; k++)
        d->spectrum[k] *= d->inverse[k];
    return true;
}

bool sz_find_delay(sz_deconvolver *deconvolver, const float *recording, double *delay,
                   double *match)
{
    sz_deconvolver *d = deconvolver;
    if (!unshaped_spectrum(d, recording) || !sz_ifft(d->size, d->spectrum, d->signal))
        return false;
    int peak = 0;
    for (int n = 1; n < d->size; n++)
        if (fabs(d->signal[n]) > fabs(d->signal[peak]))
            peak = n;
    if (!unshaped_spectrum(d, recording))
        return false;

    /* Whole samples would not do: a delay near a half would round either way from take to take. */
    double value[3];
    *delay = peak;
    for (int round = 0; round < 4; round++) {
        correlate(d, *delay, value);
        if (value[2] != 0)
            *delay = fmin(fmax(*delay - value[1] / value[2], peak - 1), peak + 1);
    }
    double recorded = 0, perfect = 0;
    for (int k = 0; k < d->bins; k++) {
        recorded += sz_energy(d->spectrum[k]);
        perfect += d->edges[k];
    }
    *match = recorded > 0 ? fmin(fabs(value[0]) / sqrt(recorded * perfect), 1) : 0;
    return true;
}
