/* The daemon's audio path, driven by files and a script in place of JACK and OSC. */
#pragma once

#include "dsp/base/job.h"
#include "engine/audio/path.h"
#include "tools/offline/input.h"
#include "tools/offline/script.h"

typedef struct {
    sz_settings *settings; /* the script changes them */
    const sz_script *script;
    const sz_job *job;
    int period;
    sz_render_input *input[SZ_MAX_ZONES]; /* NULL for silence */
    sz_sound_file *output;
    size_t frames; /* to write */
} sz_render_task;

/* The path's own latency is taken off, so that a still scene gives the plain convolution. */
sz_status sz_render(const sz_render_task *task, sz_meters *meters, sz_error *error);
