/* Gallian et al., figures 6 to 8 in free field: the optimal target against the unit one. */
#include "dsp/base/complex.h"
#include "tools/study/study.h"

/* Figures are means in decibels over the range that the paper names, evenly in octaves. */
enum {
    LOW_HZ = 200,
    HIGH_HZ = 3000,
    STEPS = 200,
};

static double frequency(int step)
{
    return LOW_HZ * pow((double)HIGH_HZ / LOW_HZ, (step + 0.5) / STEPS);
}

typedef struct {
    double contrast_db;
    double energy_db; /* the loudspeakers', equation 19 */
    double effort_db; /* the same over the bright energy, equation 4 */
} means;

static means sweep(sz_study *study, const char *target)
{
    sz_study_set(study, "design.target=%s", target);
    means mean = {0};
    for (int step = 0; step < STEPS; step++) {
        const sz_bin_energies energies = sz_study_at(study, frequency(step));
        mean.contrast_db += sz_study_contrast_db(energies) / STEPS;
        mean.energy_db += sz_db_from_energy(energies.effort) / STEPS;
        mean.effort_db += sz_db_from_energy(energies.effort / energies.bright) / STEPS;
    }
    return mean;
}

/* The largest difference between the optimal target's weights and those for the left ear alone. */
static double free_ear_difference_db(sz_study *study)
{
    sz_study_set(study, "zones.driver.points=((%g, 0.0))",
                 study->settings.scene.zones[0].region.ear_distance / 2);
    double worst = 0;
    for (int step = 0; step < STEPS; step++) {
        double complex optimal[SZ_MAX_SPEAKERS], one_ear[SZ_MAX_SPEAKERS];
        sz_study_set(study, "zones.driver.shape=ears");
        sz_study_set(study, "design.target=optimal");
        sz_study_weights(study, frequency(step), optimal);
        sz_study_set(study, "zones.driver.shape=points");
        sz_study_set(study, "design.target=unit");
        sz_study_weights(study, frequency(step), one_ear);
        double difference = 0, size = 0;
        for (int l = 0; l < study->settings.scene.array.count; l++) {
            difference += sz_energy(optimal[l] - one_ear[l]);
            size += sz_energy(one_ear[l]);
        }
        worst = fmax(worst, difference / size);
    }
    return sz_db_from_energy(worst);
}

void sz_study_gallian(sz_study *study)
{
    sz_study_load(study, sz_conf_gallian);
    const means unit = sweep(study, "unit"), optimal = sweep(study, "optimal");
    sz_study_set(study, "design.target_max_ild_db=0");
    const means phase_only = sweep(study, "optimal");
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
}
