#include <stdlib.h>
#include <string.h>

#include "dsp/base/complex.h"
#include "dsp/base/fft.h"
#include "dsp/base/memory.h"
#include "dsp/design/designer.h"

/* A delay by a turn of phase, on a grid with room for what moves off either end of the filter. */
typedef struct {
    int size;
    float *signal;
    float complex *spectrum;
} shifter;

static bool shift_finely(shifter *self, float *filter, int taps, double samples)
{
    if (!self->signal) {
        self->size = 2 * sz_power_of_two(taps);
        self->signal = sz_alloc(self->size, sizeof *self->signal);
        self->spectrum = sz_alloc(self->size / 2 + 1, sizeof *self->spectrum);
    }
    if (!self->signal || !self->spectrum)
        return false;
    memcpy(self->signal, filter, taps * sizeof *filter);
    memset(self->signal + taps, 0, (self->size - taps) * sizeof *filter);
    if (!sz_fftf(self->size, self->signal, self->spectrum))
        return false;
    const double complex step = cexp(-2 * M_PI * I * samples / self->size);
    double complex turn = 1.0 / self->size;
    for (int k = 0; k <= self->size / 2; k++) {
        self->spectrum[k] = (float complex)sz_product(self->spectrum[k], turn);
        turn = sz_product(turn, step);
    }
    if (!sz_ifftf(self->size, self->spectrum, self->signal))
        return false;
    memcpy(filter, self->signal, taps * sizeof *filter);
    return true;
}

static void shift_whole(float *filter, int taps, int samples)
{
    const int lost = sz_min(abs(samples), taps), kept = taps - lost;
    memmove(filter + (samples > 0 ? lost : 0), filter + (samples > 0 ? 0 : lost),
            kept * sizeof *filter);
    memset(filter + (samples > 0 ? 0 : kept), 0, lost * sizeof *filter);
}

static bool trim_filter(shifter *fine, float *filter, int taps, const sz_trim *trim, double rate)
{
    const double samples = trim->delay_ms * rate / 1000;
    if (fabs(samples - round(samples)) > 1e-6) {
        if (!shift_finely(fine, filter, taps, samples))
            return false;
    } else if (round(samples) != 0) {
        shift_whole(filter, taps, (int)lround(samples));
    }
    if (trim->gain_db != 0 || trim->inverted) {
        const float sign = trim->inverted ? -1 : 1;
        const float gain =
            trim->gain_db <= SZ_SILENT_DB ? 0 : sign * sz_gain_from_db(trim->gain_db);
        for (int n = 0; n < taps; n++)
            filter[n] *= gain;
    }
    return true;
}

sz_status sz_filters_trim(sz_filters *filters, const sz_scene *scene, sz_error *error)
{
    shifter fine = {0};
    bool done = true;
    for (int p = 0; p < filters->inputs; p++)
        for (int l = 0; l < filters->speakers && done; l++)
            if (filters->on[p][l])
                done = trim_filter(&fine, sz_filter(filters, p, l), filters->taps,
                                   &scene->array.trim[l], scene->rate);
    free(fine.signal);
    free(fine.spectrum);
    return done ? SZ_OK : sz_out_of_memory(error);
}
