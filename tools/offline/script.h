/* Timed changes for offline rendering. A line is: SECONDS ADDRESS ARGUMENT...
 * The daemon's record is such a script: see docs/record.md. */
#pragma once

#include <cJSON.h>

#include "control/params/tracking.h"

#define SZ_LATEST_CUE_S 1e7

typedef struct {
    double seconds;
    int line;
    char *address;
    cJSON *arguments;
    bool moving; /* as the last /moving up to here says: the filters are the quick ones */
} sz_cue;

typedef struct {
    char path[SZ_PATH_SIZE];
    bool is_record;
    bool is_cut; /* a record's last change was not whole, and is left out */
    int period;  /* that a record has at its start, or 0 */
    int count;
    sz_cue *cues; /* in order of time */
} sz_script;

/* `text` is decoded, and is overwritten. Errors name `path` and the line. Free the script
 * whatever the status. */
sz_status sz_script_parse(const char *path, char *text, sz_script *script, sz_error *error);
void sz_script_free(sz_script *script);

/* Reads and parses a file, of which the time `start_s` becomes 0. What comes before that, and a
 * record's first settings, are applied at once, since they may change the sample rate. It warns of
 * what a record cannot repeat. */
sz_status sz_script_load(const char *path, double start_s, sz_settings *settings, sz_script *script,
                         sz_error *error);

/* Applies the cues from *next on that share one time, as one change, and moves *next past them.
 * Poses go to `tracking`, as in the daemon. If that is NULL they are taken as they are. */
sz_status sz_script_step(const sz_script *script, int *next, sz_settings *settings,
                         sz_tracking *tracking, sz_error *error);
