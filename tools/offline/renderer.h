/* The library's player, driven by files and a script in place of JACK and OSC. */
#pragma once

#include "library/scene.h"
#include "tools/offline/input.h"
#include "tools/offline/script.h"

typedef struct {
    soundzone_scene *scene; /* the script changes it */
    const sz_script *script;
    int period;
    sz_render_input *input[SZ_MAX_INPUTS]; /* NULL for silence, and for the right of a pair */
    sz_sound_file *output;
    size_t frames; /* to write */
} sz_render_task;

/* The path's own latency is taken off, so that a still scene gives the plain convolution. The
 * caller frees the report, which is the player's. */
sz_status sz_render(const sz_render_task *task, soundzone_report **report, sz_error *error);
