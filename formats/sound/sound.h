/* Sound files, through libsndfile. Errors name the file. */
#pragma once

#include <stddef.h>

#include "dsp/base/error.h"

typedef struct {
    int channels;
    size_t frames;
    double rate;
    float *samples; /* [frames][channels] */
} sz_sound;

/* Reads a whole file, and refuses one that is empty, cut short or holds a non-finite sample.
 * The caller frees sound->samples. */
sz_status sz_sound_read(const char *path, sz_sound *sound, sz_error *error);

/* Writes the format that the name's ending promises, or else WAV: float32, but 24 bits in FLAC.
 * It replaces `path` only once the whole file is written. */
sz_status sz_sound_write(const char *path, const sz_sound *sound, sz_error *error);

/* --- The same, a block at a time, for sounds that need not fit in memory. --- */

typedef struct sz_sound_file sz_sound_file;

/* Fills in all of `shape` but its samples. The path may be a pipe's. */
sz_status sz_sound_open(const char *path, sz_sound *shape, sz_sound_file **opened, sz_error *error);

/* The file's comment, or an empty text. */
const char *sz_sound_comment(const sz_sound_file *file);

/* The next frames, with zeros past the end. */
sz_status sz_sound_get(sz_sound_file *file, float *samples, size_t frames, sz_error *error);

/* shape->frames is how many will be written: past 4 GiB a WAV is RF64. */
sz_status sz_sound_create(const char *path, const sz_sound *shape, sz_sound_file **created,
                          sz_error *error);
/* Before the first frames. */
sz_status sz_sound_set_comment(sz_sound_file *file, const char *text, sz_error *error);
sz_status sz_sound_put(sz_sound_file *file, const float *samples, size_t frames, sz_error *error);

/* Gives a created file its name. Without this, closing it leaves no trace. */
sz_status sz_sound_commit(sz_sound_file *file, sz_error *error);

/* Accepts NULL. */
void sz_sound_close(sz_sound_file *file);
