/* Lee et al., figure 3: broadband contrast and distortion against the rank, from the taps. */
#include <stdlib.h>

#include "dsp/base/fft.h"
#include "dsp/base/memory.h"
#include "tools/study/study.h"

enum {
    SPEAKERS = 3,
    FFT_SIZE = 4096, /* holds the whole response at a microphone */
    BINS = FFT_SIZE / 2 + 1,
    STRIDE = FFT_SIZE / 2 + 8,
};

/* The first programme's spectra, [SPEAKERS][STRIDE], or NULL. */
static float complex *transform(const sz_filters *filters)
{
    float *padded = sz_alloc(FFT_SIZE, sizeof *padded);
    float complex *spectra = sz_alloc((size_t)SPEAKERS * STRIDE, sizeof *spectra);
    bool done = padded && spectra;
    for (int l = 0; l < SPEAKERS && done; l++) {
        for (int i = 0; i < filters->taps; i++)
            padded[i] = sz_filter(filters, 0, l)[i];
        done = sz_fftf(FFT_SIZE, padded, spectra + l * STRIDE);
    }
    free(padded);
    if (done)
        return spectra;
    free(spectra);
    return NULL;
}

/* The energies of the impulse responses, by Parseval's theorem. */
static sz_bin_energies broadband(sz_study *study)
{
    sz_filters *filters = sz_study_design(study);
    float complex *spectra = study->status == SZ_OK ? transform(filters) : NULL;
    if (study->status == SZ_OK && !spectra)
        study->status = sz_out_of_memory(study->error);
    sz_bin_energies sum = {0};
    for (int k = 0; spectra && k < BINS; k++) {
        double complex g[SPEAKERS];
        for (int l = 0; l < SPEAKERS; l++)
            g[l] = spectra[l * STRIDE + k];
        const sz_bin_energies bin =
            sz_study_judge(study, k * study->settings.scene.rate / FFT_SIZE, g);
        const double share = k == 0 || k == BINS - 1 ? 0.5 : 1;
        sum.bright += share * bin.bright;
        sum.dark += share * bin.dark;
        sum.error += share * bin.error;
        sum.target += share * bin.target;
    }
    free(spectra);
    sz_filters_free(filters);
    return sum;
}

void sz_study_lee(sz_study *study)
{
    static const int ranks[] = {1, 800, 1920};
    static const char *const published[] = {"highest (ACC)", "between", "lowest (PM)"};
    sz_bin_energies energies[SZ_COUNT(ranks)];
    sz_study_load(study, sz_conf_lee);
    /* The other programme is not reported on, so it takes a quick method. */
    sz_study_set(study, "zones.b.design.method=pm");
    for (int i = 0; i < SZ_COUNT(ranks); i++) {
        sz_study_set(study, "design.rank=%d", ranks[i]);
        energies[i] = broadband(study);
    }
    for (int i = 0; i < SZ_COUNT(ranks); i++)
        sz_study_report(study, sz_study_contrast_db(energies[i]), published[i],
                        "broadband contrast, rank %d", ranks[i]);
    for (int i = 0; i < SZ_COUNT(ranks); i++)
        sz_study_report(study, sz_db_from_energy(energies[i].error / energies[i].target),
                        published[i], "distortion, rank %d", ranks[i]);
}
