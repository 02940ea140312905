/* The packets that have left the socket and wait their turn. One thread puts, and one takes. */
#pragma once

#include "control/live/hub.h"
#include "control/live/port.h"

typedef struct sz_inbox sz_inbox;

/* NULL when out of resources. */
sz_inbox *sz_inbox_new(void);
void sz_inbox_free(sz_inbox *inbox);

/* Readable while packets may be waiting. */
int sz_inbox_fd(const sz_inbox *inbox);

/* Keeps a copy, or returns false when full. There is more room for a packet with mutes. */
bool sz_inbox_put(sz_inbox *inbox, const sz_datagram *packet, sz_mutes mutes);

/* Hands over some of the packets, in order. When it has fallen behind it leaves out moves that
 * later ones replace, since the last move is the one that counts. */
void sz_inbox_take(sz_inbox *inbox,
                   void (*receiver)(void *context, const sz_datagram *packet, sz_mutes mutes),
                   void *context);
