#include "control/web/latest.h"

#include <stdlib.h>
#include <string.h>

void sz_latest_init(sz_latest *latest)
{
    *latest = (sz_latest){0};
    pthread_mutex_init(&latest->lock, NULL);
}

void sz_latest_destroy(sz_latest *latest)
{
    pthread_mutex_destroy(&latest->lock);
    free(latest->bytes);
}

void sz_latest_post(sz_latest *latest, bool binary, char *bytes, size_t size)
{
    pthread_mutex_lock(&latest->lock);
    char *old = latest->bytes;
    latest->binary = binary;
    latest->bytes = bytes;
    latest->size = size;
    latest->serial++;
    pthread_mutex_unlock(&latest->lock);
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
    if (latest->serial == *seen || pthread_mutex_trylock(&latest->lock) != 0)
        return;
    const bool binary = latest->binary;
    const size_t size = latest->size;
    char *copy = latest->bytes ? malloc(size) : NULL;
    if (copy)
        memcpy(copy, latest->bytes, size);
    if (copy || !latest->bytes)
        *seen = latest->serial;
    pthread_mutex_unlock(&latest->lock);
    if (copy)
        sz_channel_send(channel, binary, copy, size);
    free(copy);
}
