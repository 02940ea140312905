/* What `render` and `listen` take from their command lines, and tell of the rendering. */
#pragma once

#include "tools/cli/command.h"
#include "tools/offline/renderer.h"

/* clang-format off */
#define SZ_RENDER_OPTIONS                                                                          \
    {"input", 'i', "NAME=FILE", "the sound of a programme, or of one input; the others are silent"}, \
    {"script", 0, "FILE", "timed changes, or a record of the daemon's"},                           \
    {"start", 0, "SECONDS", "the script's time at which the inputs begin (default 0)"},            \
    {"period", 0, "FRAMES", "as JACK's; changes land at its boundaries (default 128, or a record's)"}
/* clang-format on */

/* Loads the scene and the script, and opens the inputs. `task` starts zeroed. Close it whatever the
 * status. */
sz_status sz_render_task_open(const sz_arguments *arguments, sz_render_task *task, sz_error *error);
void sz_render_task_close(sz_render_task *task);

/* Creates a sound file, unless it is one of the inputs. */
sz_status sz_render_task_create(const sz_render_task *task, const char *path, const sz_sound *shape,
                                sz_sound_file **file, sz_error *error);

/* Prints the notes and warnings in the player's report. */
void sz_render_task_report(const sz_render_task *task, const soundzone_report *played);
