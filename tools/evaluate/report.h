/* What `soundzone evaluate` prints. */
#pragma once

#include "dsp/analysis/evaluation/conditioning.h"
#include "dsp/analysis/evaluation/ears.h"
#include "dsp/design/designer.h"

typedef struct {
    const sz_scene *scene;
    sz_conditions conditions, ears_conditions; /* of the table, and of the figure at the ears */
    sz_design_report design;
    sz_evaluation evaluation;
    sz_ears_contrast ears;
    sz_conditioning conditioning;
} sz_findings;

void sz_findings_print(const sz_findings *findings);
sz_status sz_findings_print_json(const sz_findings *findings, sz_error *error);
