/* The samples of a sound file or a pipe, with their true length known from the start. */
#pragma once

#include <mpg123.h>

#include "formats/sound/io.h"
#include "formats/sound/sound.h"

typedef struct {
    sz_sound_io io;
    SNDFILE *handle;
    mpg123_handle *mpeg; /* in place of the handle */
    sz_sound shape;
} sz_decoder;

/* Close the decoder whatever the status. Errors leave out the path. */
sz_status sz_decoder_open(sz_decoder *decoder, const char *path, sz_error *error);
void sz_decoder_close(sz_decoder *decoder);

/* How many frames were read, which is fewer only at the end; -1 if the file is damaged. */
int64_t sz_decoder_read(sz_decoder *decoder, float *samples, size_t frames);
