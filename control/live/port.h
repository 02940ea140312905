/* The OSC server's UDP socket: who may send to it, how it keeps up with a flood, and how much it
 * says in return. liblo's own servers would listen on every interface. One thread at a time. */
#pragma once

#include <cJSON.h>
#include <stddef.h>

#include "control/params/osc_settings.h"
#include "control/params/peer.h"

typedef struct sz_port sz_port;

sz_status sz_port_open(const sz_osc_settings *settings, sz_port **port, sz_error *error);
/* Accepts NULL. */
void sz_port_close(sz_port *port);

int sz_port_fd(const sz_port *port);
sz_peer_name sz_port_name(const sz_port *port);

typedef void (*sz_receiver)(void *context, const sz_peer *sender, const char *bytes, size_t size);

/* Hands over some of the packets that are waiting, if their senders are allowed. When it has
 * fallen behind it leaves out moves that later ones replace, since a full socket drops the newest
 * packets, and the last move is the one that counts. */
void sz_port_receive(sz_port *port, sz_receiver receiver, void *context);

/* See sz_packet_encode for `number_type`. Never waits. */
void sz_port_send(sz_port *port, const sz_peer *to, const cJSON *message, char number_type);

/* Replies that cost the sender less than they cost us, and so are rate-limited. */
typedef enum {
    SZ_REPLY_ERROR,
    SZ_REPLY_STATUS,
    SZ_REPLY_KINDS
} sz_reply_kind;

bool sz_port_may_reply(sz_port *port, const sz_peer *to, sz_reply_kind kind);

/* Sends /error, within the rate limit. */
void sz_port_send_error(sz_port *port, const sz_peer *to, const char *address, const char *reason);
