/* A command's scene with its filters, through the library. */
#pragma once

#include "tools/cli/load.h"

typedef struct {
    soundzone_scene *scene;
    float *filters;
    size_t count;
    soundzone_report *report;
} sz_designed;

/* `designed` starts zeroed. Free it whatever the status. */
sz_status sz_designed_load(const sz_arguments *arguments, sz_designed *designed, sz_error *error);
void sz_designed_free(sz_designed *designed);

/* A field of one of the inputs[] of a design's or a player's report. */
double sz_input_number(const soundzone_report *report, int input, const char *field);
const char *sz_input_warning(const soundzone_report *report, int input);
