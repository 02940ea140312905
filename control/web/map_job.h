/* Keeps one view's map up with the design that is playing, a short turn at a time. */
#pragma once

#include "control/web/latest.h"
#include "control/web/predictor.h"
#include "dsp/analysis/field/field.h"

/* Zeroed at first. */
typedef struct {
    sz_field *field;
    sz_field_view view;
    uint64_t serial; /* of the design being mapped */
    int posted;      /* the coarseness last posted for it, or 0 */
    bool finished;
} sz_map_job;

/* Frees what it holds, and makes it as new. */
void sz_map_job_reset(sz_map_job *job);

/* Posts a map when a finer one is ready, or the reason why there is none. Returns whether it has
 * more to do for this design. A `brief` turn ends as soon as there is a map to post. */
bool sz_map_job_work(sz_map_job *job, const sz_view *view, const sz_playing *playing, bool brief,
                     sz_latest *latest);

/* The index of the input with this name, or -1. */
int sz_view_find_input(const sz_scene *scene, const char *name);
