/* Gallian et al., figures 6 to 8: the optimal target against the unit one. */
#include "tools/study/study.h"

static const sz_log_range range = {200, 3000, 200};

static sz_range_means sweep(sz_study *study, const char *target)
{
    sz_study_set(study, "design.target=%s", target);
    sz_range_means means = {0};
    if (study->status == SZ_OK)
        study->status = sz_means_over(&study->settings.scene, 0, range, &means, study->error);
    return means;
}

/* Between the optimal target's weights and those for the left ear alone. */
static double free_ear_difference_db(sz_study *study)
{
    const sz_scene optimal = study->settings.scene;
    sz_study_set(study, "zones.driver.points=((%g, 0.0))",
                 optimal.zones[0].region.ear_distance / 2);
    sz_study_set(study, "zones.driver.shape=points");
    sz_study_set(study, "design.target=unit");
    double db = NAN;
    if (study->status == SZ_OK)
        study->status =
            sz_weights_difference(&optimal, &study->settings.scene, 0, range, &db, study->error);
    return db;
}

static void in_cabin(sz_study *study)
{
    sz_study_load(study, sz_conf_gallian_cabin);
    const sz_range_means optimal = sweep(study, "optimal");
    /* The paper's unit target is the same at both ears, and that of a head is not. */
    sz_study_set(study, "design.target_max_ild_db=0");
    sz_study_set(study, "design.target_max_ipd=0");
    const sz_range_means equal = sweep(study, "optimal");
    sz_study_report(study, optimal.contrast_db - equal.contrast_db, "almost 10, in a car",
                    "contrast gained with heads in a cabin");
    sz_study_report(study, equal.effort_db - optimal.effort_db, "some", "effort saved there");
}

void sz_study_gallian(sz_study *study)
{
    sz_study_load(study, sz_conf_gallian);
    const sz_range_means unit = sweep(study, "unit"), optimal = sweep(study, "optimal");
    sz_study_set(study, "design.target_max_ild_db=0");
    const sz_range_means phase_only = sweep(study, "optimal");
    sz_study_report(study, optimal.contrast_db - unit.contrast_db, "almost 10",
                    "contrast gained by the optimal target");
    sz_study_report(study, unit.effort_db - phase_only.effort_db, "some",
                    "effort saved by the optimal phase alone");
    sz_study_report(study, unit.effort_db - optimal.effort_db, "more",
                    "effort saved by the optimal target");
    sz_study_report(study, unit.energy_db - optimal.energy_db, "the most possible",
                    "loudspeaker energy saved by it");
    sz_study_load(study, sz_conf_gallian);
    sz_study_report(study, free_ear_difference_db(study), "none",
                    "its difference from pm with one ear free");
    in_cabin(study);
}
