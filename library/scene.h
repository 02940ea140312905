/* Inside a scene's handle, for the library's own files and the programs. */
#pragma once

#include "control/params/settings.h"
#include "dsp/base/workers.h"
#include "library/soundzone/soundzone.h"

struct soundzone_scene {
    sz_settings given; /* as the keys have made them, with no responses */
    /* The same with their responses, and checked. After a change it is out of date, but still
     * offers its responses for sharing. */
    sz_settings ready;
    bool is_ready;
    char path[SZ_PATH_SIZE]; /* of the config, until a key is set */
    sz_responses *in_memory; /* as the caller gave them */
    int threads;
};

/* Sets a key from the KEY=VALUE of --set. */
sz_status sz_scene_assign(soundzone_scene *scene, const char *assignment, sz_error *error);

/* Brings scene->ready up to date. */
sz_status sz_scene_prepare(soundzone_scene *scene, sz_error *error);
/* The same with no check of the whole, for a judge: its design need not be one that can be made. */
sz_status sz_scene_prepare_room(soundzone_scene *scene, sz_error *error);

/* The threads for one call, which frees them. */
static inline sz_workers *sz_scene_workers(const soundzone_scene *scene)
{
    return scene->threads == 1 ? NULL : sz_workers_new(scene->threads);
}
