#include "dsp/analysis/evaluation/evaluate.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/analysis/evaluation/judging.h"
#include "dsp/base/memory.h"

static sz_band_result band_result(const sz_judging *judging, const sz_point_energy *points,
                                  const sz_filter_energy *filters, int input, int b)
{
    double bright = 0, dark = 0, error = 0, target = 0, dark_db = 0, dark_db_squared = 0;
    const int channel = sz_judging_channel(judging, input);
    int bright_count = 0, dark_count = 0;
    for (int i = 0; i < judging->point_count; i++) {
        const double energy = points[i].pressure[input][b];
        if (sz_counts_for(judging->points[i].bright, input)) {
            bright += energy;
            error += points[i].error[channel][b];
            target += points[i].target[channel][b];
            bright_count++;
        } else if (sz_counts_for(judging->points[i].dark, input)) {
            const double db = sz_db_from_energy(energy);
            dark += energy;
            dark_db += db;
            dark_db_squared += db * db;
            dark_count++;
        }
    }
    const double level_db = sz_db_from_energy(bright / bright_count);
    sz_band_result result = {.centre_hz = judging->bands[input][b].centre_hz,
                             .contrast_db = NAN,
                             .level_db = level_db,
                             .error_db = target > 0 ? sz_db_from_energy(error / target) : NAN,
                             .effort_db = sz_db_from_energy(filters[input].band[b]) - level_db,
                             .spread_db = NAN};
    if (dark_count > 0) {
        result.contrast_db = level_db - sz_db_from_energy(dark / dark_count);
        result.spread_db =
            sqrt(fmax(0, dark_db_squared / dark_count - pow(dark_db / dark_count, 2)));
    }
    return result;
}

static void take_mean(sz_programme_result *result, int lowest_number)
{
    int first, last;
    sz_mean_bands(lowest_number, result->band_count, &first, &last);
    const int count = last - first + 1;
    sz_band_result mean = {0};
    for (int b = first; b <= last; b++) {
        mean.contrast_db += result->band[b].contrast_db / count;
        mean.level_db += result->band[b].level_db / count;
        mean.error_db += result->band[b].error_db / count;
        mean.effort_db += result->band[b].effort_db / count;
        mean.spread_db += result->band[b].spread_db / count;
    }
    result->mean = mean;
    result->mean_first = first;
    result->mean_last = last;
}

static double zone_level_db(const sz_judging *judging, const sz_point_energy *points,
                            const sz_programme_result *result, int input, int zone)
{
    const bool served = sz_programme_serves(sz_scene_programme(&judging->judged, input), zone);
    double sum_db = 0;
    for (int b = result->mean_first; b <= result->mean_last; b++) {
        double energy = 0;
        int count = 0;
        for (int i = 0; i < judging->point_count; i++) {
            const sz_judged_point *point = &judging->points[i];
            if (point->zone == zone && sz_counts_for(served ? point->bright : point->dark, input)) {
                energy += points[i].pressure[input][b];
                count++;
            }
        }
        sum_db += sz_db_from_energy(energy / count);
    }
    return sum_db / (result->mean_last - result->mean_first + 1);
}

static void summarise(const sz_judging *judging, const sz_point_energy *points,
                      const sz_filter_energy *filters, sz_evaluation *evaluation)
{
    for (int input = 0; input < judging->inputs; input++) {
        sz_programme_result *result = &evaluation->programme[input];
        result->band_count = judging->band_count[input];
        for (int b = 0; b < result->band_count; b++)
            result->band[b] = band_result(judging, points, filters, input, b);
        take_mean(result, judging->bands[input][0].number);
        result->peak_gain_db = sz_db_from_energy(filters[input].peak);
        for (int zone = 0; zone < judging->judged.zone_count; zone++)
            result->zone_level_db[zone] = zone_level_db(judging, points, result, input, zone);
    }
}

static void add_share(sz_point_energy *mean, const sz_point_energy *one, int trials)
{
    for (int b = 0; b < SZ_MAX_BANDS; b++) {
        for (int input = 0; input < SZ_MAX_INPUTS; input++)
            mean->pressure[input][b] += one->pressure[input][b] / trials;
        for (int channel = 0; channel < 2; channel++) {
            mean->error[channel][b] += one->error[channel][b] / trials;
            mean->target[channel][b] += one->target[channel][b] / trials;
        }
    }
}

/* `one` and `mean` are zeroed, and have an entry for each point. */
static sz_status run_trials(const sz_judging *judging, sz_trial *trial, sz_point_energy *one,
                            sz_point_energy *mean, sz_evaluation *evaluation, sz_error *error)
{
    const int trials = sz_conditions_trials(&judging->conditions);
    sz_filter_energy filters[SZ_MAX_INPUTS];
    for (int number = 0; number < trials; number++) {
        sz_status status = sz_trial_draw(judging, number, trial, error);
        if (status == SZ_OK)
            status = sz_trial_energies(judging, trial, one, filters, error);
        if (status == SZ_OK)
            status = sz_trial_add_unknown(judging, trial, one, error);
        if (status != SZ_OK)
            return status;
        summarise(judging, one, filters, evaluation);
        for (int input = 0; input < judging->inputs; input++) {
            sz_programme_result *result = &evaluation->programme[input];
            if (number == 0 || result->mean.contrast_db < result->worst_contrast_db)
                result->worst_contrast_db = result->mean.contrast_db;
        }
        for (int i = 0; i < judging->point_count; i++)
            add_share(&mean[i], &one[i], trials);
        sz_job_progress(judging->job, (number + 1.0) / trials);
    }
    summarise(judging, mean, filters, evaluation);
    return SZ_OK;
}

sz_status sz_conditions_check(const sz_scene *scene, const sz_conditions *conditions,
                              sz_error *error)
{
    sz_judging *judging;
    const sz_status status = sz_judging_new(scene, NULL, conditions, NULL, &judging, error);
    sz_judging_free(judging);
    return status;
}

sz_status sz_evaluate(const sz_scene *scene, const sz_filters *filters,
                      const sz_conditions *conditions, const sz_job *job, sz_evaluation *evaluation,
                      sz_error *error)
{
    static const sz_conditions as_designed;
    if (!conditions)
        conditions = &as_designed;
    memset(evaluation, 0, sizeof *evaluation);
    if (filters->inputs != sz_scene_inputs(scene) || filters->speakers != scene->array.count ||
        filters->taps != scene->taps)
        return sz_fail(error, "the filters were not designed for this scene");
    sz_judging *judging;
    sz_status status = sz_judging_new(scene, filters, conditions, job, &judging, error);
    if (status != SZ_OK)
        return status;
    sz_point_energy *energies = sz_alloc((size_t)2 * judging->point_count, sizeof *energies);
    sz_trial trial = {0};
    status = energies ? SZ_OK : sz_out_of_memory(error);
    if (status == SZ_OK && !conditions->no_targets)
        status = sz_judging_targets(judging, error);
    if (status == SZ_OK)
        status = run_trials(judging, &trial, energies, energies + judging->point_count, evaluation,
                            error);
    sz_room_free(trial.room);
    free(energies);
    sz_judging_free(judging);
    return status;
}
