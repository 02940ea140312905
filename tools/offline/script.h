/* Timed changes for offline rendering. A line is: SECONDS ADDRESS ARGUMENT... */
#pragma once

#include <cJSON.h>

#include "control/params/tracking.h"

typedef struct {
    double seconds;
    int line;
    char *address;
    cJSON *arguments;
} sz_cue;

typedef struct {
    char path[SZ_PATH_SIZE];
    int count;
    sz_cue *cues; /* in order of time */
} sz_script;

/* `text` is decoded, and is overwritten. Errors name `path` and the line. Free the script
 * whatever the status. */
sz_status sz_script_parse(const char *path, char *text, sz_script *script, sz_error *error);
void sz_script_free(sz_script *script);

/* Applies the cues from *next on that share one time, as one change, and moves *next past them.
 * Poses go to `tracking`, as in the daemon. If that is NULL they are taken as they are. */
sz_status sz_script_step(const sz_script *script, int *next, sz_settings *settings,
                         sz_tracking *tracking, sz_error *error);
