#include "dsp/measure/contrast.h"

#include <stdlib.h>

#include "dsp/base/complex.h"
#include "dsp/base/fft.h"
#include "dsp/base/memory.h"

bool sz_measure_contrast(const sz_responses *responses, const double range_hz[2],
                         const sz_contrast_weights *weights, sz_measured_contrast *contrast)
{
    const int size = sz_power_of_two(2 * responses->length), bins = size / 2 + 1;
    const int variances = responses->variance_bins;
    *contrast = (sz_measured_contrast){0};
    contrast->band_count = sz_third_octaves(range_hz, responses->rate, contrast->band);
    double *values = sz_alloc(size, sizeof *values);
    double complex *spectrum = sz_alloc(bins, sizeof *spectrum);
    bool ok = values && spectrum;
    for (int m = 0; ok && m < responses->microphones; m++) {
        for (int n = 0; n < size; n++)
            values[n] = n < responses->length ? sz_response(responses, m, 0)[n] : 0;
        ok = sz_fft(size, values, spectrum);
        for (int k = 0; k < bins; k++)
            values[k] = sz_energy(spectrum[k]);
        for (int b = 0; b < contrast->band_count; b++) {
            const double mean =
                sz_band_mean(&contrast->band[b], values, bins, responses->rate / size);
            contrast->energies[b].bright += weights->bright[m] * mean;
            contrast->energies[b].dark += weights->dark[m] * mean;
        }
        for (int k = 0; k < variances; k++)
            values[k] = sz_response_variance(responses, m, 0)[k];
        for (int b = 0; b < contrast->band_count; b++)
            contrast->energies[b].noise +=
                weights->dark[m] * sz_band_mean(&contrast->band[b], values, variances,
                                                responses->rate / 2 / (variances - 1));
    }
    free(values);
    free(spectrum);
    return ok;
}

double sz_band_contrast_db(const sz_band_energies *energies)
{
    return sz_db_from_energy(energies->bright) - sz_db_from_energy(energies->dark);
}

bool sz_band_is_in_noise(const sz_band_energies *energies)
{
    return energies->noise > 0.2 * energies->dark;
}

double sz_measured_mean_db(const sz_measured_contrast *contrast, int *first, int *last)
{
    sz_mean_bands(contrast->band[0].number, contrast->band_count, first, last);
    double sum = 0;
    for (int b = *first; b <= *last; b++)
        sum += sz_band_contrast_db(&contrast->energies[b]);
    return sum / (*last - *first + 1);
}
