/* Predicts maps and contrast from the filters that are playing. It has one thread of low
 * priority, which works once for all pages that want the same thing and sleeps while none does. */
#pragma once

#include "control/live/hub.h"
#include "control/web/channel.h"
#include "dsp/analysis/field/floor.h"

enum {
    SZ_MAX_PAGES = 12
};

/* Compared as bytes, so fill it with zeros first. */
typedef struct {
    char input[SZ_NAME_SIZE + 8];
    double band_hz;
    sz_floor floor;
} sz_view;

/* What one page watches, and has been sent. Zeroed at first, when it watches nothing. */
typedef struct {
    struct sz_shared_map *map;
    uint64_t seen_design, seen_contrast, seen_map;
} sz_subscription;

typedef struct sz_predictor sz_predictor;

sz_status sz_predictor_start(sz_hub *hub, sz_predictor **predictor, sz_error *error);
/* No page watches any more. Accepts NULL. */
void sz_predictor_stop(sz_predictor *predictor);

/* Changes what a page watches; NULL for nothing. At most SZ_MAX_PAGES pages watch at once. */
void sz_predictor_watch(sz_predictor *predictor, sz_subscription *subscription,
                        const sz_view *view);

/* Sends a watching page whatever is new. Call it often: it is also what fetches new filters, so
 * that the hub's locks are never in the hands of a thread that may be kept waiting for a core. */
void sz_predictor_deliver(sz_predictor *predictor, sz_subscription *subscription,
                          sz_channel *channel);
