/* A tracker's sockets: who may send to them, and what a server has to be asked. One thread. */
#pragma once

#include "control/params/peer.h"
#include "control/params/settings.h"
#include "control/track/protocol.h"

typedef struct sz_feed sz_feed;

/* For checked settings that name a protocol. They outlive the feed. */
sz_status sz_feed_open(const sz_settings *settings, sz_feed **feed, sz_error *error);
/* Accepts NULL. */
void sz_feed_close(sz_feed *feed);

/* Where it listens. */
sz_peer_name sz_feed_name(const sz_feed *feed);

/* What one packet held. */
typedef struct {
    double time;    /* of its arrival, by sz_now() */
    unsigned zones; /* a bit for each zone whose body is in it */
    sz_body bodies[SZ_MAX_ZONES];
    char other_ids[64]; /* of the bodies that no zone has, as many as fit */
    sz_error problem;   /* why it was refused, or no text */
} sz_tracker_packet;

/* Waits for a packet. False, with none, at `deadline` or once `stop_fd` is readable; -1 is none. */
bool sz_feed_next(sz_feed *feed, int stop_fd, double deadline, sz_tracker_packet *packet);
