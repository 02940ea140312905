#include "dsp/analysis/evaluation/ears.h"

#include <stdlib.h>

#include "dsp/base/memory.h"

sz_conditions sz_ears_conditions(void)
{
    return (sz_conditions){.ears = true,
                           .temperature_change = 1,
                           .listener_error_m = 0.02,
                           .heading_error_deg = 12,
                           .trials = 10,
                           .seed = 1};
}

void sz_ears_contrast_from(const sz_evaluation *evaluation, sz_ears_contrast *ears)
{
    for (int input = 0; input < SZ_MAX_INPUTS; input++) {
        const sz_programme_result *result = &evaluation->programme[input];
        ears->mean_db[input] = result->band_count ? result->mean.contrast_db : (double)NAN;
        for (int b = 0; b < SZ_MAX_BANDS; b++)
            ears->band_db[input][b] = NAN;
        for (const sz_band_result *band = result->band; band < result->band + result->band_count;
             band++)
            ears->band_db[input][sz_third_octave_number(band->centre_hz) - SZ_LOWEST_BAND] =
                band->contrast_db;
    }
    sz_error_set(&ears->reason, "%s", isnan(ears->mean_db[0]) ? "no zone is dark" : "");
}

sz_status sz_evaluate_ears(const sz_scene *scene, const sz_filters *filters,
                           const sz_conditions *conditions, const sz_job *job,
                           sz_ears_contrast *ears, sz_error *error)
{
    sz_conditions quick = conditions ? *conditions : sz_ears_conditions();
    quick.ears = quick.no_targets = true;
    quick.mean_bands_only |= !conditions;
    sz_evaluation *evaluation = sz_alloc(1, sizeof *evaluation);
    if (!evaluation)
        return sz_out_of_memory(error);
    sz_error cause = {""};
    const sz_status status = sz_evaluate(scene, filters, &quick, job, evaluation, &cause);
    sz_ears_contrast_from(evaluation, ears);
    free(evaluation);
    if (status == SZ_BAD_INPUT) {
        ears->reason = cause;
        return SZ_OK;
    }
    if (status != SZ_OK && error)
        *error = cause;
    return status;
}
