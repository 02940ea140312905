/* The newest message of one kind, kept for any number of pages. A page that is slow misses
 * the ones in between. */
#pragma once

#include <cJSON.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>

#include "control/web/channel.h"

typedef struct {
    pthread_mutex_t lock; /* held only to swap or copy the bytes */
    _Atomic uint64_t serial;
    bool binary;
    char *bytes;
    size_t size;
} sz_latest;

void sz_latest_init(sz_latest *latest);
void sz_latest_destroy(sz_latest *latest);

/* Takes `bytes`, which come from malloc. NULL leaves no message. */
void sz_latest_post(sz_latest *latest, bool binary, char *bytes, size_t size);

/* Deletes `message`. */
void sz_latest_post_json(sz_latest *latest, cJSON *message);

/* Sends what has been posted since *seen, which is 0 at first. */
void sz_latest_deliver(sz_latest *latest, uint64_t *seen, sz_channel *channel);
