#include "dsp/measure/biquad.h"

#include <math.h>
#include <stdbool.h>

/* The bilinear transform of a second-order section, with its corner prewarped. */
static void section(float *signal, int length, double corner, double damping, bool high)
{
    const double k = tan(M_PI * corner), norm = 1 / (1 + damping * k + k * k);
    const double b0 = high ? norm : k * k * norm, b1 = high ? -2 * b0 : 2 * b0;
    const double a1 = 2 * (k * k - 1) * norm, a2 = (1 - damping * k + k * k) * norm;
    double first = 0, second = 0;
    for (int n = 0; n < length; n++) {
        const double x = signal[n], y = b0 * x + first;
        first = b1 * x - a1 * y + second;
        second = b0 * x - a2 * y;
        /* Ringing into silence would end in denormals, which are slow. */
        if (fabs(first) + fabs(second) < 1e-30)
            first = second = 0;
        signal[n] = (float)y;
    }
}

double complex sz_high_pass_at(double hz, double corner_hz)
{
    if (corner_hz <= 0)
        return 1;
    const double complex s = I * hz / corner_hz;
    return s * s / (s * s + M_SQRT2 * s + 1);
}

void sz_band_pass(float *signal, int length, double rate, double low_hz, double high_hz)
{
    for (int pole = 1; pole <= 3; pole += 2) {
        const double damping = 2 * cos(pole * M_PI / 8);
        if (low_hz > 0)
            section(signal, length, low_hz / rate, damping, true);
        if (high_hz < 0.49 * rate)
            section(signal, length, high_hz / rate, damping, false);
    }
}
