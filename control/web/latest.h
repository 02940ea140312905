/* The newest message of one kind, kept for any number of pages. A page that is slow misses
 * the ones in between. */
#pragma once

#include <cJSON.h>
#include <stdatomic.h>
#include <stdint.h>

#include "control/web/channel.h"

/* Zeroed at first. Post NULL to free what it holds. */
typedef struct {
    _Atomic uint64_t serial;
    bool binary;
    char *bytes;
    size_t size;
} sz_latest;

/* Takes `bytes`, which come from malloc. NULL leaves no message. */
void sz_latest_post(sz_latest *latest, bool binary, char *bytes, size_t size);

/* Deletes `message`. */
void sz_latest_post_json(sz_latest *latest, cJSON *message);

/* Sends what has been posted since *seen, which is 0 at first. */
void sz_latest_deliver(sz_latest *latest, uint64_t *seen, sz_channel *channel);
