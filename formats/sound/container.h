/* What a sound file's own structure says of it. libsndfile reads what there is of a short
 * file, and at most notes that in a log which a wide file's header overflows. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef enum {
    SZ_CONTAINER_WHOLE, /* or of a kind that states no length */
    SZ_CONTAINER_CUT_SHORT,
    SZ_CONTAINER_CHAINED,  /* several Ogg streams, of which libsndfile would read the first */
    SZ_CONTAINER_TOO_LONG, /* a piped WAV of more than its header could state */
} sz_container_state;

typedef struct {
    sz_container_state state;
    /* A WAV that was written to a pipe has a made-up size at this offset. 0 for any other file. */
    int64_t unset_size_at;
} sz_container;

sz_container sz_container_inspect(int file, int64_t size);

/* MPEG audio, bare or in a WAV, after any ID3 tags. */
bool sz_container_holds_mpeg(int file);
