/* What the user is told about a programme's design. */
#pragma once

#include "dsp/design/designer.h"
#include "dsp/design/programme/subarray.h"

/* For a problem whose subarray has been selected. */
void sz_report_describe(const sz_problem *problem, sz_subarray wanted, sz_subarray applied,
                        sz_input_report *report);

/* Adds what of the tolerance the design cannot allow for. */
void sz_report_tolerance(const sz_scene *scene, const sz_problem *problem, sz_input_report *report);

/* Adds to the report's warning, if there is room for the whole clause. */
__attribute__((format(printf, 2, 3))) void sz_report_warn(sz_input_report *report,
                                                          const char *format, ...);
