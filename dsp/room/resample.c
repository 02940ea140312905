#include "dsp/room/resample.h"

#include <math.h>
#include <soxr.h>
#include <stddef.h>

#include "dsp/base/fft.h"

enum {
    RINGING = 128, /* samples of the lower rate, on each side of an impulse */
    BLOCK = 2048,
};

typedef struct {
    soxr_t resampler;
    float gain, *ring;
    size_t mask, written;
} stream;

/* With no samples, drains the resampler. */
static bool feed(stream *s, const float *samples, size_t count)
{
    size_t made;
    do {
        float block[BLOCK];
        size_t taken = 0;
        if (soxr_process(s->resampler, samples, count, &taken, block, BLOCK, &made))
            return false;
        for (size_t i = 0; i < made; i++)
            s->ring[s->written++ & s->mask] += s->gain * block[i];
        if (samples) {
            samples += taken;
            count -= taken;
        }
    } while (samples ? count > 0 : made > 0);
    return true;
}

static bool feed_silence(stream *s, int blocks)
{
    static const float silence[RINGING];
    bool ok = true;
    for (int i = 0; i < blocks && ok; i++)
        ok = feed(s, silence, RINGING);
    return ok;
}

double sz_resample_lead(double from_rate, double to_rate)
{
    return ceil(from_rate / to_rate) * RINGING / from_rate;
}

bool sz_resample_response(const float *samples, int length, double from_rate, double to_rate,
                          float *ring, int size, double *late_s)
{
    const soxr_quality_spec_t quality = soxr_quality_spec(SOXR_HQ, SOXR_ROLLOFF_NONE);
    const soxr_runtime_spec_t one_thread = soxr_runtime_spec(1);
    stream s = {.gain = (float)(from_rate / to_rate), .ring = ring, .mask = (size_t)size - 1};
    /* libsoxr sets up shared FFT tables here, as FFTW does when it plans. */
    sz_fft_lock();
    s.resampler = soxr_create(from_rate, to_rate, 1, NULL, NULL, &quality, &one_thread);
    sz_fft_unlock();
    const int blocks = (int)ceil(from_rate / to_rate);
    *late_s = sz_resample_lead(from_rate, to_rate);
    const bool ok = s.resampler && feed_silence(&s, blocks) && feed(&s, samples, length) &&
                    feed_silence(&s, blocks) && feed(&s, NULL, 0);
    soxr_delete(s.resampler);
    return ok;
}
