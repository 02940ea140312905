#include "dsp/analysis/evaluation/sweeps.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/complex.h"
#include "dsp/base/fft.h"
#include "dsp/base/memory.h"

static double frequency(sz_log_range range, int step)
{
    return range.low_hz * pow(range.high_hz / range.low_hz, (step + 0.5) / range.steps);
}

sz_status sz_energies_at(const sz_scene *scene, int input, double hz, sz_bin_energies *energies,
                         sz_error *error)
{
    double complex g[SZ_MAX_SPEAKERS];
    const sz_status status = sz_design_weights(scene, input, hz, g, error);
    return status == SZ_OK ? sz_judge_weights(scene, input, hz, g, energies, error) : status;
}

sz_status sz_means_over(const sz_scene *scene, int input, sz_log_range range, sz_range_means *means,
                        sz_error *error)
{
    *means = (sz_range_means){0};
    for (int step = 0; step < range.steps; step++) {
        sz_bin_energies at;
        const sz_status status = sz_energies_at(scene, input, frequency(range, step), &at, error);
        if (status != SZ_OK)
            return status;
        means->contrast_db += sz_contrast_db(at) / range.steps;
        means->energy_db += sz_db_from_energy(at.effort) / range.steps;
        means->effort_db += sz_db_from_energy(at.effort / at.bright) / range.steps;
    }
    return SZ_OK;
}

sz_status sz_weights_difference(const sz_scene *a, const sz_scene *b, int input, sz_log_range range,
                                double *db, sz_error *error)
{
    double worst = 0;
    for (int step = 0; step < range.steps; step++) {
        double complex first[SZ_MAX_SPEAKERS], second[SZ_MAX_SPEAKERS];
        sz_status status = sz_design_weights(a, input, frequency(range, step), first, error);
        if (status == SZ_OK)
            status = sz_design_weights(b, input, frequency(range, step), second, error);
        if (status != SZ_OK)
            return status;
        double difference = 0, size = 0;
        for (int l = 0; l < b->array.count; l++) {
            difference += sz_energy(first[l] - second[l]);
            size += sz_energy(second[l]);
        }
        worst = fmax(worst, difference / size);
    }
    *db = sz_db_from_energy(worst);
    return SZ_OK;
}

/* [speakers][fft_size], or NULL when out of memory. */
static float complex *transform(const sz_filters *filters, int input, int fft_size)
{
    float *padded = sz_alloc(fft_size, sizeof *padded);
    float complex *spectra = sz_alloc(filters->speakers, fft_size * sizeof *spectra);
    bool done = padded && spectra;
    for (int l = 0; l < filters->speakers && done; l++) {
        memcpy(padded, sz_filter(filters, input, l), filters->taps * sizeof *padded);
        done = sz_fftf(fft_size, padded, spectra + l * fft_size);
    }
    free(padded);
    if (done)
        return spectra;
    free(spectra);
    return NULL;
}

sz_status sz_broadband_energies(const sz_scene *scene, const sz_filters *filters, int input,
                                int fft_size, sz_bin_energies *sum, sz_error *error)
{
    float complex *spectra = transform(filters, input, fft_size);
    if (!spectra)
        return sz_out_of_memory(error);
    *sum = (sz_bin_energies){0};
    sz_status status = SZ_OK;
    for (int k = 0; k <= fft_size / 2 && status == SZ_OK; k++) {
        double complex g[SZ_MAX_SPEAKERS];
        for (int l = 0; l < filters->speakers; l++)
            g[l] = spectra[l * fft_size + k];
        sz_bin_energies bin = {0};
        status = sz_judge_weights(scene, input, k * scene->rate / fft_size, g, &bin, error);
        const double share = k == 0 || k == fft_size / 2 ? 0.5 : 1;
        sum->bright += share * bin.bright;
        sum->dark += share * bin.dark;
        sum->error += share * bin.error;
        sum->target += share * bin.target;
    }
    free(spectra);
    return status;
}

double sz_departure_db(sz_bin_energies energies)
{
    return sz_db_from_energy(1 - sz_energy(energies.overlap) / (energies.target * energies.bright));
}
