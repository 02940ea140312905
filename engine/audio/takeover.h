/* Passes the sound from one path to another of the same period, rate and channels, with no gap. The
 * new one runs unheard until its filters are full of input, and then the two are crossfaded. */
#pragma once

#include "engine/audio/path.h"

typedef struct sz_takeover sz_takeover;

/* `path` has its filters, and has not run. NULL when out of memory. */
sz_takeover *sz_takeover_new(sz_path *path, int fade_frames);

/* The audio thread, after `old` has made this period's outputs from these inputs. */
void sz_takeover_process(sz_takeover *takeover, const sz_path *old, const float *const *inputs,
                         float *const *outputs);

/* Releases it, when the audio thread has let go of it and of `old`. It need not be done. */
void sz_takeover_end(sz_takeover *takeover, const sz_path *old);

/* Any thread. Once it is done, the outputs are the new path's alone. */
sz_path *sz_takeover_path(const sz_takeover *takeover);
bool sz_takeover_done(const sz_takeover *takeover);
