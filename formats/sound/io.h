/* libsndfile's access to a file. It overlooks some failed writes, so they are noted here. */
#pragma once

#include <sndfile.h>
#include <stdint.h>

typedef struct {
    int file;
    int fault;             /* the first errno, or 0 */
    int64_t unset_size_at; /* if not 0, the four bytes here read as the largest size */
} sz_sound_io;

/* As sf_open, from the file's start. `io` must outlive the result, which does not close the file.
 */
SNDFILE *sz_sound_io_open(sz_sound_io *io, int mode, SF_INFO *info);
