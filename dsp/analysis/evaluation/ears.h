/* The contrast at the ears: what listeners get who have heads, and are never quite where the
 * design believes, in air that has warmed. */
#pragma once

#include "dsp/analysis/evaluation/evaluate.h"

/* The standard measure: the dark listeners are off by 2 cm along x and y and by 12 degrees, and
 * the air is 1 K warmer. */
sz_conditions sz_ears_conditions(void);

/* For each input. A figure that cannot be had, or was not asked for, is NaN. */
typedef struct {
    double mean_db[SZ_MAX_INPUTS];
    double band_db[SZ_MAX_INPUTS][SZ_MAX_BANDS]; /* from SZ_LOWEST_BAND */
    sz_error reason;                             /* why there are no figures, or empty */
} sz_ears_contrast;

static inline double sz_ears_band_db(const sz_ears_contrast *ears, int input, double hz)
{
    return ears->band_db[input][sz_third_octave_number(hz) - SZ_LOWEST_BAND];
}

/* Takes the figures from an evaluation at the ears. */
void sz_ears_contrast_from(const sz_evaluation *evaluation, sz_ears_contrast *ears);

/* The contrast alone, which is quicker than sz_evaluate. NULL conditions are the standard ones, in
 * the mean's bands only. A scene in which heads cannot be judged gives SZ_OK and the reason. */
sz_status sz_evaluate_ears(const sz_scene *scene, const sz_filters *filters,
                           const sz_conditions *conditions, const sz_job *job,
                           sz_ears_contrast *ears, sz_error *error);
