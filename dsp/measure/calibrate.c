#include "dsp/measure/calibrate.h"

#include <stdlib.h>

#include "dsp/base/complex.h"
#include "dsp/base/fft.h"
#include "dsp/base/maths.h"
#include "dsp/base/memory.h"

enum {
    LOBE = 3 /* bins to each side of a tone under a Hann window */
};

static const double BLOCK_SECONDS = 0.25, LOWEST_HZ = 100, STEADY_DB = 0.1, PURITY = 0.9;

typedef struct {
    double power; /* the mean square of the block's tone; 0 when it holds no pure one */
    double peak;
} block;

typedef struct {
    int size;
    double *signal;
    double complex *spectrum;
} analyser;

/* Rumble and hum below LOWEST_HZ neither count as the tone nor spoil it. */
static bool analyse(const analyser *work, const float *samples, int stride, block *result)
{
    const int size = work->size, first = (int)(LOWEST_HZ * BLOCK_SECONDS), last = size / 2;
    *result = (block){0};
    for (int n = 0; n < size; n++) {
        const float sample = samples[(size_t)n * stride];
        work->signal[n] = sample * (0.5 - 0.5 * cos(2 * M_PI * n / size));
        result->peak = fmax(result->peak, fabsf(sample));
    }
    if (!sz_fft(size, work->signal, work->spectrum))
        return false;
    double whole = 0, tone = 0;
    int top = first;
    for (int k = first; k <= last; k++) {
        whole += sz_energy(work->spectrum[k]);
        if (sz_energy(work->spectrum[k]) > sz_energy(work->spectrum[top]))
            top = k;
    }
    for (int k = top - LOBE; k <= sz_min(top + LOBE, last); k++)
        tone += sz_energy(work->spectrum[k]);
    /* The window's mean square is 3/8, and the tone's other half lies at negative frequencies. */
    if (top > first + LOBE && tone > PURITY * whole)
        result->power = 2 * tone / (0.375 * size * size);
    return true;
}

static bool is_steady(block a, block b)
{
    return a.power > 0 && b.power > 0 && fabs(10 * log10(a.power / b.power)) < STEADY_DB;
}

static bool find_tone(const analyser *work, const float *recording, size_t frames, int stride,
                      block *loudest)
{
    block before = {0}, middle = {0}, after;
    for (size_t from = 0; from + work->size <= frames; from += work->size) {
        if (!analyse(work, recording + from * stride, stride, &after))
            return false;
        if (is_steady(before, middle) && is_steady(middle, after) && middle.power > loudest->power)
            *loudest = middle;
        before = middle;
        middle = after;
    }
    return true;
}

sz_status sz_calibrate(const float *recording, size_t frames, int stride, double rate,
                       double level_db, double *pascals, sz_error *error)
{
    if (rate < 8 * LOWEST_HZ)
        return sz_refuse(error, "a rate of %g Hz is too low for a calibrator's tone", rate);
    const int size = (int)(rate * BLOCK_SECONDS);
    const analyser work = {size, sz_alloc(size, sizeof(double)),
                           sz_alloc(size / 2 + 1, sizeof(double complex))};
    block tone = {0};
    const bool ok =
        work.signal && work.spectrum && find_tone(&work, recording, frames, stride, &tone);
    free(work.signal);
    free(work.spectrum);
    if (!ok)
        return sz_out_of_memory(error);
    if (tone.power == 0)
        return sz_refuse(error, "it holds no steady tone; record the calibrator for some seconds");
    if (tone.peak >= SZ_CLIPPED)
        return sz_refuse(error, "the calibrator's tone is clipped; turn the microphone down");
    *pascals = 20e-6 * sz_gain_from_db(level_db) / sqrt(tone.power);
    return SZ_OK;
}
