#include "dsp/scene/responses.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/fft.h"
#include "dsp/base/memory.h"

sz_responses *sz_responses_new(int speakers, int microphones, int length, double rate)
{
    sz_responses *responses = malloc(sizeof *responses);
    float *samples = sz_alloc((size_t)speakers * microphones, (size_t)length * sizeof *samples);
    if (!responses || !samples) {
        free(responses);
        free(samples);
        return NULL;
    }
    *responses = (sz_responses){.speakers = speakers,
                                .microphones = microphones,
                                .length = length,
                                .stored_length = length,
                                .rate = rate,
                                .temperature = NAN,
                                .samples = samples};
    return responses;
}

sz_status sz_responses_make(double speakers, double microphones, double length, double rate,
                            sz_responses **responses, sz_error *error)
{
    const double mib = speakers * microphones * length * sizeof(float) / (1 << 20);
    if (mib > SZ_MAX_RESPONSES_MIB)
        return sz_refuse(error,
                         "%.0f x %.0f responses of %.0f samples take %.0f MiB, above the limit "
                         "of %d MiB",
                         speakers, microphones, length, mib, SZ_MAX_RESPONSES_MIB);
    *responses = sz_responses_new((int)speakers, (int)microphones, (int)length, rate);
    return *responses ? SZ_OK : sz_fail(error, "is too large for the memory");
}

sz_responses *sz_responses_share(const sz_responses *responses)
{
    sz_responses *shared = (sz_responses *)responses;
    if (shared)
        shared->sharers++;
    return shared;
}

void sz_responses_free(sz_responses *responses)
{
    if (!responses || responses->sharers-- > 0)
        return;
    free(responses->source.files.name);
    free(responses->samples);
    free(responses->speaker_position);
    free(responses->microphone_position);
    free(responses->variance);
    free(responses->power);
    free(responses);
}

size_t sz_responses_bytes(const sz_responses *responses)
{
    /* Trimming and summarising take a few transforms of up to four times a response's length. */
    enum {
        WORK_RESPONSES = 24,
        BYTES_FOR_A_PAIR = SZ_FILE_NAME_SIZE + 64
    };
    const size_t pairs = (size_t)responses->microphones * responses->speakers;
    const size_t floats =
        (pairs + WORK_RESPONSES) * responses->stored_length + pairs * responses->variance_bins;
    return floats * sizeof(float) + pairs * BYTES_FOR_A_PAIR + responses->source.reading_bytes;
}

/* For the caller to free. NULL when out of memory. */
static double *mean_power(const sz_responses *responses, int *bins)
{
    const size_t count = (size_t)responses->microphones * responses->speakers;
    const int size = sz_power_of_two(sz_max(responses->length, 4096));
    *bins = size / 2 + 1;
    double *power = sz_alloc(*bins, sizeof *power);
    float *signal = sz_alloc(size, sizeof *signal);
    float complex *spectrum = sz_alloc(*bins, sizeof *spectrum);
    bool ok = power && signal && spectrum;
    for (size_t i = 0; i < count && ok; i++) {
        memcpy(signal, responses->samples + i * responses->length,
               responses->length * sizeof *signal);
        ok = sz_fftf(size, signal, spectrum);
        for (int k = 0; k < *bins; k++) {
            const double re = crealf(spectrum[k]), im = cimagf(spectrum[k]);
            power[k] += (re * re + im * im) * (1 / (double)count);
        }
    }
    free(signal);
    free(spectrum);
    if (ok)
        return power;
    free(power);
    return NULL;
}

static int find_decay(const sz_responses *responses)
{
    enum {
        PARTS = 256
    };
    const int span = responses->length / PARTS + 1;
    double energy[PARTS] = {0}, whole = 0, left = 0;
    for (size_t i = 0; i < (size_t)responses->microphones * responses->speakers; i++) {
        const float *samples = responses->samples + i * responses->length;
        for (int part = 0; part < PARTS; part++) {
            double sum = 0;
            for (int n = part * span; n < sz_min((part + 1) * span, responses->length); n++)
                sum += (double)samples[n] * samples[n];
            energy[part] += sum;
            whole += sum;
        }
    }
    int part = PARTS;
    while (part > 1 && (left += energy[part - 1]) < 1e-4 * whole)
        part--;
    return sz_min(part * span, responses->length);
}

bool sz_responses_summarise(sz_responses *responses)
{
    responses->decay = find_decay(responses);
    free(responses->power);
    responses->power = mean_power(responses, &responses->power_bins);
    return responses->power;
}

bool sz_responses_band_power(const sz_responses *responses, double low_hz, double high_hz,
                             double *power)
{
    int bins = responses->power_bins;
    double *made = responses->power ? NULL : mean_power(responses, &bins);
    const double *spectrum = made ? made : responses->power;
    if (!spectrum)
        return false;
    const double step_hz = responses->rate / 2 / (bins - 1);
    const int first = (int)lround(low_hz / step_hz), last = (int)lround(high_hz / step_hz);
    *power = 0;
    for (int k = first; k <= last; k++)
        *power += spectrum[k] / (last - first + 1);
    free(made);
    return true;
}
