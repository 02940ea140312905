/* Lee et al., figure 3: broadband contrast and distortion against the rank, from the taps. */
#include "dsp/base/memory.h"
#include "tools/study/study.h"

enum {
    FFT_SIZE = 4096 /* holds the whole response at a microphone */
};

static sz_bin_energies broadband(sz_study *study)
{
    sz_study_set(study, "zones.a.design.method=vast-time");
    sz_filters *filters = sz_study_design(study);
    /* The energies do not depend on the method, and this one is quick to set up for each bin. */
    sz_study_set(study, "zones.a.design.method=pm");
    sz_bin_energies sum = {0};
    if (study->status == SZ_OK)
        study->status =
            sz_broadband_energies(&study->settings.scene, filters, 0, FFT_SIZE, &sum, study->error);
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
        sz_study_report(study, sz_contrast_db(energies[i]), published[i],
                        "broadband contrast, rank %d", ranks[i]);
    for (int i = 0; i < SZ_COUNT(ranks); i++)
        sz_study_report(study, sz_db_from_energy(energies[i].error / energies[i].target),
                        published[i], "distortion, rank %d", ranks[i]);
}
