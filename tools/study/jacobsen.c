/* Jacobsen et al., figures 2 to 4: synthesis against contrast control at 1 kHz. */
#include "tools/study/study.h"

static const double hz = 1000;

void sz_study_jacobsen(sz_study *study)
{
    sz_study_load(study, sz_conf_jacobsen);
    const sz_bin_energies synthesis = sz_study_at(study, hz);
    sz_study_report(study, sz_contrast_db(synthesis), "about 40", "contrast of synthesis, 1 kHz");
    sz_study_report(study, sz_departure_db(synthesis), "a plane wave",
                    "its energy outside the plane wave");

    sz_study_set(study, "design.target_angle=180");
    sz_study_report(study, sz_contrast_db(sz_study_at(study, hz)), "worse",
                    "its contrast, wave towards the dark zone");

    sz_study_load(study, sz_conf_jacobsen);
    sz_study_set(study, "design.method=acc");
    const sz_bin_energies acc = sz_study_at(study, hz);
    sz_study_report(study, sz_contrast_db(acc), "far better", "contrast of acc, 1 kHz");
    sz_study_report(study, sz_departure_db(acc), "erratic waves",
                    "its energy outside the plane wave");
}
