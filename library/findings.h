/* An evaluation, from its options to its report, for the library and for `soundzone evaluate`. */
#pragma once

#include "control/params/settings.h"
#include "dsp/analysis/evaluation/conditioning.h"
#include "dsp/analysis/evaluation/ears.h"
#include "dsp/design/designer.h"
#include "library/soundzone/soundzone.h"

typedef struct {
    const sz_scene *scene;
    sz_scene judge;                            /* with its zones in the scene's order */
    sz_conditions conditions, ears_conditions; /* of the table, and of the figure at the ears */
    sz_design_report design;
    sz_evaluation evaluation;
    sz_ears_contrast ears;
    sz_conditioning conditioning;
} sz_findings;

/* Starts zeroed findings. Each option is NAME or NAME=VALUE; NULL ends them, or stands for none. */
sz_status sz_findings_read_options(const char *const *options, sz_findings *findings,
                                   sz_error *error);

/* With NULL filters it designs the scene's own. `judge` may be NULL too. */
sz_status sz_findings_make(const sz_scene *scene, const sz_filters *filters,
                           const sz_settings *judge, const sz_job *job, sz_findings *findings,
                           sz_error *error);

sz_status sz_findings_report(const sz_findings *findings, soundzone_report **report,
                             sz_error *error);

static inline double sz_nominal_hz(const sz_band_result *band)
{
    return sz_third_octave(sz_third_octave_number(band->centre_hz)).nominal_hz;
}

const char *sz_findings_judged_room(const sz_findings *findings);
