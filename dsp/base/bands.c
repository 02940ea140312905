#include "dsp/base/bands.h"

#include "dsp/base/maths.h"

sz_band sz_third_octave(int number)
{
    static const double preferred[] = {1000, 1250, 1600, 2000, 2500, 3150, 4000, 5000, 6300, 8000};
    const int place = (number % 10 + 10) % 10, decade = (number - place) / 10;
    const double centre = 1000 * exp2(number / 3.0);
    return (sz_band){.centre_hz = centre,
                     .nominal_hz = decade < 0 ? preferred[place] / pow(10, -decade)
                                              : preferred[place] * pow(10, decade),
                     .low_hz = centre / exp2(1 / 6.0),
                     .high_hz = centre * exp2(1 / 6.0),
                     .number = number};
}

static sz_band cut(sz_band band, double low, double high)
{
    band.low_hz = fmax(band.low_hz, low);
    band.high_hz = fmin(band.high_hz, high);
    return band;
}

int sz_third_octaves(const double range[2], double rate, sz_band bands[SZ_MAX_BANDS])
{
    const double low = range[0], high = fmin(range[1], rate / 2);
    int count = 0;
    for (int number = SZ_LOWEST_BAND; number < SZ_LOWEST_BAND + SZ_MAX_BANDS; number++) {
        const sz_band band = sz_third_octave(number);
        if (band.nominal_hz >= low && band.nominal_hz <= high && high > low)
            bands[count++] = cut(band, low, high);
    }
    if (count == 0 && high > low)
        bands[count++] = cut(sz_third_octave(sz_third_octave_number((low + high) / 2)), low, high);
    return count;
}

double sz_band_mean(const sz_band *band, const double *values, int count, double step_hz)
{
    const double low = band->low_hz / step_hz, high = band->high_hz / step_hz;
    double sum = 0, weight = 0;
    for (int k = (int)lround(low); k <= sz_min((int)lround(high), count - 1); k++) {
        const double share = fmin(k + 0.5, high) - fmax(k - 0.5, low);
        sum += share * values[k];
        weight += share;
    }
    return weight > 0 ? sum / weight : 0;
}
