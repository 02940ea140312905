/* The contrast that was measured, per third-octave band. */
#pragma once

#include "dsp/measure/contrast.h"
#include "tools/cli/command.h"

typedef struct {
    bool calibrated;
    bool positions_checked;                         /* against the daemon's */
    sz_measured_contrast programmes[SZ_MAX_INPUTS]; /* by input */
} sz_verify_report;

sz_status sz_verify_report_print(const sz_scene *scene, const sz_verify_report *report, bool json,
                                 sz_error *error);
