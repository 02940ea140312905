/* The Comment of a measured SOFA file. Each placing has a line, which says how it was measured. */
#pragma once

#include "dsp/measure/survey.h"
#include "dsp/scene/layout.h"

typedef struct {
    const sz_survey_plan *plan;
    const sz_array *array;
    bool bayesian, calibrated;
    double temperature; /* or NaN */
} sz_placing_settings;

/* The text is the caller's to free. */
sz_status sz_comment_read(const char *path, char **comment, sz_error *error);

/* Refuses settings that would give other responses than the comment's first placing did. */
sz_status sz_comment_check(const char *comment, const sz_placing_settings *settings,
                           sz_error *error);

/* `earlier`, if it is not NULL, and a line for these settings. NULL when out of memory. */
char *sz_comment_extend(const char *earlier, const sz_placing_settings *settings);
