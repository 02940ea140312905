/* A programme from a sound file: one channel, at the scene's rate. */
#pragma once

#include <stdint.h>

#include "formats/sound/sound.h"

typedef struct sz_input sz_input;

/* `shape` becomes the file's own. Resampling keeps the gain and the timing. */
sz_status sz_input_open(const char *path, double rate, sz_sound *shape, sz_input **opened,
                        sz_error *error);
/* Accepts NULL. */
void sz_input_close(sz_input *input);

/* The next frames, with silence past the end. The file's channels are averaged. */
sz_status sz_input_get(sz_input *input, float *samples, size_t frames, sz_error *error);

/* Samples that were not finite, or huge, and that resampling would have spread. They became 0. */
uint64_t sz_input_bad_samples(const sz_input *input);
