/* One input, or a left and a right one, from a sound file, at the scene's rate. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "formats/sound/sound.h"

typedef struct sz_render_input sz_render_input;

/* `shape` becomes the file's own. With `pair`, a stereo file gives two signals. Otherwise its
 * channels are averaged into one. Resampling keeps the gain and the timing. */
sz_status sz_render_input_open(const char *path, double rate, bool pair, sz_sound *shape,
                               sz_render_input **opened, sz_error *error);
/* Accepts NULL. */
void sz_render_input_close(sz_render_input *input);

/* The next frames, as [signal][frames], with silence past the end. */
sz_status sz_render_input_get(sz_render_input *input, float *samples, size_t frames,
                              sz_error *error);

/* Samples that were not finite, or huge, and that resampling would have spread. They became 0. */
uint64_t sz_render_input_bad_samples(const sz_render_input *input);
