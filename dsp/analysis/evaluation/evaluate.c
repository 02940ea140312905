#include "dsp/analysis/evaluation/evaluate.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/analysis/evaluation/judging.h"
#include "dsp/base/memory.h"

static sz_band_result band_result(const sz_judging *judging, const sz_point_energy *points,
                                  const sz_filter_energy *filters, int programme, int b)
{
    double bright = 0, dark = 0, error = 0, target = 0, dark_db = 0, dark_db_squared = 0;
    int bright_count = 0, dark_count = 0;
    for (int i = 0; i < judging->point_count; i++) {
        const double energy = points[i].pressure[programme][b];
        if (judging->points[i].programme == programme && judging->points[i].bright) {
            bright += energy;
            error += points[i].error[b];
            target += points[i].target[b];
            bright_count++;
        } else if (judging->points[i].programme != programme && judging->points[i].dark) {
            const double db = sz_db_from_energy(energy);
            dark += energy;
            dark_db += db;
            dark_db_squared += db * db;
            dark_count++;
        }
    }
    const double level_db = sz_db_from_energy(bright / bright_count);
    sz_band_result result = {.centre_hz = judging->bands[programme][b].centre_hz,
                             .contrast_db = NAN,
                             .level_db = level_db,
                             .error_db = target > 0 ? sz_db_from_energy(error / target) : NAN,
                             .effort_db = sz_db_from_energy(filters[programme].band[b]) - level_db,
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

static void summarise(const sz_judging *judging, const sz_point_energy *points,
                      const sz_filter_energy *filters, sz_evaluation *evaluation)
{
    for (int programme = 0; programme < judging->judged.programme_count; programme++) {
        sz_programme_result *result = &evaluation->programme[programme];
        result->band_count = judging->band_count[programme];
        for (int b = 0; b < result->band_count; b++)
            result->band[b] = band_result(judging, points, filters, programme, b);
        take_mean(result, judging->bands[programme][0].number);
        result->peak_gain_db = sz_db_from_energy(filters[programme].peak);
    }
}

static void add_share(sz_point_energy *mean, const sz_point_energy *one, int trials)
{
    for (int b = 0; b < SZ_MAX_BANDS; b++) {
        for (int programme = 0; programme < SZ_MAX_INPUTS; programme++)
            mean->pressure[programme][b] += one->pressure[programme][b] / trials;
        mean->error[b] += one->error[b] / trials;
        mean->target[b] += one->target[b] / trials;
    }
}

/* `one` and `mean` are zeroed, and have an entry for each point. */
static sz_status run_trials(const sz_judging *judging, const sz_conditions *conditions,
                            sz_point_energy *one, sz_point_energy *mean, sz_evaluation *evaluation,
                            sz_error *error)
{
    const int trials = sz_conditions_are_random(conditions) ? sz_max(conditions->trials, 1) : 1;
    sz_filter_energy filters[SZ_MAX_INPUTS];
    for (int number = 0; number < trials; number++) {
        sz_trial trial = {0};
        sz_status status = sz_trial_draw(judging, conditions, number, &trial, error);
        if (status == SZ_OK)
            status = sz_trial_energies(judging, &trial, one, filters, error);
        sz_room_free(trial.room);
        if (status != SZ_OK)
            return status;
        summarise(judging, one, filters, evaluation);
        for (int programme = 0; programme < judging->judged.programme_count; programme++) {
            sz_programme_result *result = &evaluation->programme[programme];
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
    if (filters->inputs != scene->programme_count || filters->speakers != scene->array.count ||
        filters->taps != scene->taps)
        return sz_fail(error, "the filters were not designed for this scene");
    sz_judging *judging;
    sz_status status = sz_judging_new(scene, filters, conditions, job, &judging, error);
    if (status != SZ_OK)
        return status;
    sz_point_energy *energies = sz_alloc((size_t)2 * judging->point_count, sizeof *energies);
    status = energies ? sz_judging_targets(judging, error) : sz_out_of_memory(error);
    if (status == SZ_OK)
        status = run_trials(judging, conditions, energies, energies + judging->point_count,
                            evaluation, error);
    free(energies);
    sz_judging_free(judging);
    return status;
}
