#include "control/web/latest.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER; /* held only to swap or copy bytes */

void sz_latest_post(sz_latest *latest, bool binary, char *bytes, size_t size)
{
    pthread_mutex_lock(&lock);
    char *old = latest->bytes;
    latest->binary = binary;
    latest->bytes = bytes;
    latest->size = size;
    latest->serial++;
    pthread_mutex_unlock(&lock);
    free(old);
}

void sz_latest_post_json(sz_latest *latest, cJSON *message)
{
    char *text = cJSON_PrintUnformatted(message);
    cJSON_Delete(message);
    sz_latest_post(latest, false, text, text ? strlen(text) : 0);
}

void sz_latest_deliver(sz_latest *latest, uint64_t *seen, sz_channel *channel)
{
    if (latest->serial == *seen || pthread_mutex_trylock(&lock) != 0)
        return;
    if (latest->bytes)
        sz_channel_send(channel, latest->binary, latest->bytes, latest->size);
    *seen = latest->serial;
    pthread_mutex_unlock(&lock);
}
