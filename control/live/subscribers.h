/* The OSC clients that are told of changes. Each is sent the difference between what it last heard
 * and the present, so a flood of changes builds no queue. One thread at a time. */
#pragma once

#include "control/live/hub.h"
#include "control/live/port.h"

enum {
    SZ_MAX_SUBSCRIBERS = 16
};

typedef struct sz_subscribers sz_subscribers;

/* NULL when out of memory. */
sz_subscribers *sz_subscribers_new(sz_hub *hub, sz_port *port, double lifetime_s);
void sz_subscribers_free(sz_subscribers *subscribers);

/* Subscribing again starts again with all current values. With no place free, the newcomer waits a
 * moment for that of one who has quit, and is sent /error if nobody has. */
sz_status sz_subscribers_add(sz_subscribers *subscribers, const sz_route *route, sz_error *error);
void sz_subscribers_remove(sz_subscribers *subscribers, const sz_peer *peer);
void sz_subscribers_renew(sz_subscribers *subscribers, const sz_route *route);
void sz_subscribers_note_unreachable(sz_subscribers *subscribers, const sz_peer *peer);

/* Deletes from a packet's changes those that only repeat what a subscription gave the sender. A
 * packet of requests alone gives an empty list. */
void sz_subscribers_drop_echoes(sz_subscribers *subscribers, const sz_route *from, cJSON *messages);

/* True for a subscriber that has yet to hear of some change up to `revision`. */
bool sz_subscribers_behind(sz_subscribers *subscribers, const sz_peer *peer, uint64_t revision);

/* Sends what is due and drops who has expired. Returns when to call again, short of a change. */
double sz_subscribers_serve(sz_subscribers *subscribers);
