#include "dsp/base/cache.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

typedef struct entry {
    struct entry *next;
    sz_cache_maker make;
    double key[3];
    void *table;
    size_t bytes;
    unsigned last_use;
} entry;

struct sz_cache {
    pthread_mutex_t lock;
    entry *first; /* the one that was used last */
    unsigned trims;
};

sz_cache *sz_cache_new(void)
{
    sz_cache *cache = malloc(sizeof *cache);
    if (cache)
        *cache = (sz_cache){.lock = PTHREAD_MUTEX_INITIALIZER};
    return cache;
}

static void free_from(entry **link)
{
    while (*link) {
        entry *gone = *link;
        *link = gone->next;
        free(gone->table);
        free(gone);
    }
}

void sz_cache_free(sz_cache *cache)
{
    if (cache)
        free_from(&cache->first);
    free(cache);
}

/* Brings the entry to the front. If there is none, `made` becomes it, unless that is NULL. */
static const entry *use(sz_cache *cache, sz_cache_maker make, const double key[3], entry *made)
{
    pthread_mutex_lock(&cache->lock);
    entry **link = &cache->first;
    while (*link && ((*link)->make != make || memcmp((*link)->key, key, sizeof(*link)->key) != 0))
        link = &(*link)->next;
    entry *found = *link ? *link : made;
    if (*link)
        *link = found->next;
    if (found) {
        found->last_use = cache->trims;
        found->next = cache->first;
        cache->first = found;
    }
    pthread_mutex_unlock(&cache->lock);
    return found;
}

/* Tables are made outside the lock. If two threads make the same one, the first is kept. */
const void *sz_cache_get(sz_cache *cache, sz_cache_maker make, const void *context,
                         const double key[3])
{
    const entry *found = use(cache, make, key, NULL);
    if (found)
        return found->table;
    entry *made = malloc(sizeof *made);
    if (!made)
        return NULL;
    *made = (entry){.make = make, .key = {key[0], key[1], key[2]}};
    made->table = make(context, key, &made->bytes);
    found = made->table ? use(cache, make, key, made) : NULL;
    if (found != made)
        free_from(&made);
    return found ? found->table : NULL;
}

void sz_cache_trim(sz_cache *cache, size_t bytes)
{
    entry **link = &cache->first;
    for (size_t kept = 0; *link; link = &(*link)->next) {
        kept += (*link)->bytes;
        if (kept > bytes && (*link)->last_use != cache->trims)
            break;
    }
    free_from(link);
    cache->trims++;
}
