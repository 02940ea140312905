#include "dsp/room/recorded.h"

#include <string.h>

#include "dsp/base/fft.h"
#include "dsp/room/resample.h"

static size_t ring_bytes(int fft_size)
{
    return (size_t)sz_max(fft_size, 16) * sizeof(float);
}

size_t sz_recorded_work_bytes(int fft_size)
{
    return ring_bytes(fft_size) + (size_t)(fft_size / 2 + 1) * sizeof(float complex);
}

bool sz_recorded_spectrum(const sz_room *room, sz_recording response, int fft_size, int bins,
                          void *work, double *re, double *im)
{
    const double rate = sz_recorded_rate(&room->settings);
    const float *samples = response.samples;
    float *ring = memset(work, 0, ring_bytes(fft_size));
    float complex *spectrum = (float complex *)((char *)work + ring_bytes(fft_size));
    double late_s = 0;
    if (rate == room->rate) {
        memcpy(ring, samples, sz_min(response.length, fft_size) * sizeof *ring);
        for (int n = fft_size; n < response.length; n++)
            ring[n & (fft_size - 1)] += samples[n];
    } else if (!sz_resample_response(samples, response.length, rate, room->rate, ring, fft_size,
                                     &late_s)) {
        return false;
    }
    if (!sz_fftf(fft_size, ring, spectrum))
        return false;

    late_s += response.early / rate;
    const int known = (int)fmin(rate / room->rate * fft_size / 2 + 1, bins);
    const double complex step = cexp(2 * M_PI * I * late_s * room->rate / fft_size);
    double complex gain = response.scale;
    for (int k = 0; k < known; k++) {
        re[k] = creal(gain) * crealf(spectrum[k]) - cimag(gain) * cimagf(spectrum[k]);
        im[k] = creal(gain) * cimagf(spectrum[k]) + cimag(gain) * crealf(spectrum[k]);
        if (late_s != 0)
            gain *= step;
    }
    memset(re + known, 0, (bins - known) * sizeof *re);
    memset(im + known, 0, (bins - known) * sizeof *im);
    return true;
}

double complex sz_recorded_at(const sz_room *room, sz_recording response, double hz)
{
    enum {
        BLOCK = 64
    };
    const double rate = sz_recorded_rate(&room->settings);
    if (hz > rate / 2)
        return 0;
    const float *samples = response.samples;
    const double angle = -2 * M_PI * hz / rate;
    const double complex sample_step = cexp(I * angle), block_step = cexp(I * angle * BLOCK);
    double complex within[BLOCK] = {1}, start = response.scale * cexp(-I * angle * response.early),
                   sum = 0;
    for (int n = 1; n < BLOCK; n++)
        within[n] = within[n - 1] * sample_step;
    for (int first = 0; first < response.length; first += BLOCK, start *= block_step) {
        double complex part = 0;
        for (int n = 0; n < sz_min(BLOCK, response.length - first); n++)
            part += samples[first + n] * within[n];
        sum += start * part;
    }
    return sum;
}
