/* Tables that are made at their first use, and then shared by any threads. */
#pragma once

#include <stddef.h>

typedef struct sz_cache sz_cache;

/* NULL when out of memory. */
sz_cache *sz_cache_new(void);
void sz_cache_free(sz_cache *cache);

/* Gives one block from sz_alloc and its size, or NULL when out of memory. It may use the cache. */
typedef void *(*sz_cache_maker)(const void *context, const double key[3], size_t *bytes);

/* What `make` gives for this key. It lasts until the cache is trimmed. NULL when out of memory. */
const void *sz_cache_get(sz_cache *cache, sz_cache_maker make, const void *context,
                         const double key[3]);

/* Frees the tables that have been unused for longest, until at most `bytes` are left or all have
 * been used since the last call. No other thread may be using the cache. */
void sz_cache_trim(sz_cache *cache, size_t bytes);
