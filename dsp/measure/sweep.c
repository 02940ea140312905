#include "dsp/measure/sweep.h"

#include "dsp/base/maths.h"
#include "dsp/base/random.h"
#include "dsp/measure/biquad.h"

int sz_sweep_frames(const sz_sweep *sweep)
{
    return (int)lround(sweep->seconds * sweep->rate);
}

/* The frames in which the frequency grows by a factor of e. */
static double growth_frames(const sz_sweep *sweep)
{
    return sz_sweep_frames(sweep) / log(sweep->high_hz / sweep->low_hz);
}

static double fade(double frames_from_end, double fade_frames)
{
    return 0.5 - 0.5 * cos(M_PI * fmin(frames_from_end / fade_frames, 1));
}

void sz_sweep_fill(const sz_sweep *sweep, float *signal)
{
    const int frames = sz_sweep_frames(sweep);
    const double growth = growth_frames(sweep), octave = growth * M_LN2;
    for (int n = 0; n < frames; n++) {
        const double turns = sweep->low_hz / sweep->rate * growth * expm1(n / growth);
        signal[n] =
            (float)(sin(2 * M_PI * turns) * fade(n, octave / 2) * fade(frames - 1 - n, octave / 6));
    }
}

double sz_sweep_power(const sz_sweep *sweep, double hz)
{
    return growth_frames(sweep) * sweep->rate / (4 * hz);
}

void sz_burst_fill(const sz_sweep *sweep, float *signal)
{
    /* Voss's pink noise: a sum of white noises, each held twice as long as the last. */
    const int frames = sz_sweep_frames(sweep);
    sz_random random = {1};
    double held[12] = {0}, peak = 0;
    for (int n = 0; n < frames; n++) {
        double sum = 0;
        for (int i = 0; i < 12; i++) {
            if (n % (1 << i) == 0)
                held[i] = sz_random_uniform(&random, -1, 1);
            sum += held[i];
        }
        signal[n] = (float)sum;
    }
    sz_band_pass(signal, frames, sweep->rate, sweep->low_hz, sweep->high_hz);
    for (int n = 0; n < frames; n++) {
        signal[n] *= (float)(fade(n, frames / 5.0) * fade(frames - 1 - n, frames / 10.0));
        peak = fmax(peak, fabsf(signal[n]));
    }
    for (int n = 0; n < frames; n++)
        signal[n] = (float)(signal[n] / peak);
}
