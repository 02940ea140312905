/* The library's player, driven by files and a script in place of JACK and OSC. */
#pragma once

#include "library/scene.h"
#include "tools/offline/input.h"
#include "tools/offline/script.h"

typedef struct {
    soundzone_scene *scene;                /* the script changes it */
    sz_head_pose configured[SZ_MAX_ZONES]; /* the zones' places before it did */
    sz_trim configured_trim[SZ_MAX_SPEAKERS];
    sz_script script;
    int period;
    int taps;                              /* the most that the script gives the scene */
    int room_length;                       /* likewise, or 0 with no script */
    sz_render_input *input[SZ_MAX_INPUTS]; /* NULL for silence, and for the right of a pair */
    const char *path[SZ_MAX_INPUTS];
    size_t frames; /* to give */
} sz_render_task;

/* Some frames of the loudspeakers' sound. */
typedef struct {
    int frames;
    const float *all[SZ_MAX_SPEAKERS];
    const float *solo[SZ_MAX_INPUTS][SZ_MAX_SPEAKERS]; /* of each programme, with no limiter */
    const sz_tracking *tracking;
} sz_rendered;

typedef struct {
    void *context;
    sz_status (*take)(void *context, const sz_rendered *sound, sz_error *error);
    bool predicts; /* it needs the solos, and sound without the config's trims */
} sz_render_sink;

/* The path's own latency is taken off, so that a still scene gives the plain convolution. The
 * caller frees the report, which is the player's. */
sz_status sz_render(const sz_render_task *task, sz_render_sink sink, soundzone_report **report,
                    sz_error *error);
