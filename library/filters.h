/* Between a caller's array of filters and ours. */
#pragma once

#include "dsp/design/designer.h"
#include "library/json.h"

/* Refuses a wrong count, and a tap that is not finite. A filter of zeros is off. The caller frees
 * *filters. */
sz_status sz_filters_import(const sz_scene *scene, const float *taps, size_t count,
                            sz_filters **filters, sz_design_report *report, sz_error *error);

/* Adds an input's entry to a list, and returns it. */
cJSON *sz_json_input(sz_json *json, cJSON *list, const sz_scene *scene,
                     const sz_design_report *report, int input);
