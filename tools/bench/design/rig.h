/* A designer and an audio path around a scene, for timing changes to it. Any failure
 * ends the program. */
#pragma once

#include "control/params/settings.h"
#include "dsp/design/designer.h"
#include "engine/audio/path.h"

typedef struct {
    sz_settings *settings;
    sz_designer *designer;
    sz_filters *filters;
    sz_path *path;
    int runs;
} sz_rig;

typedef enum {
    SZ_CHANGE_POSITION, /* of zone "a", to somewhere new */
    SZ_CHANGE_FOLLOWED, /* made by the caller, and designed by sz_designer_follow */
    SZ_CHANGE_NOTHING,  /* the same, by sz_designer_run */
    SZ_CHANGE_LAMBDA,
    SZ_CHANGE_ONE_LAMBDA, /* of zone "a" alone */
} sz_rig_change;

/* Settings from a config or, with NULL, the thesis's setup 2. `assignments` are as --set takes
 * them, with a space between. */
sz_settings *sz_rig_settings(const char *path, const char *assignments);

/* Takes the settings over, and designs their scene once. */
sz_rig sz_rig_of(sz_settings *settings, unsigned cpu_flags);

/* Both, for the thesis's setup 2. */
sz_rig sz_rig_new(const char *assignments, unsigned cpu_flags);
void sz_rig_free(sz_rig *rig);

/* Makes a change, and takes the new scene all the way to a bank that is ready to play. */
void sz_rig_redesign(sz_rig *rig, sz_rig_change change, const sz_job *job);

void sz_rig_require(sz_status status, const sz_error *error);
