/* The OSC server's UDP socket: who may send to it, and how much it says in return. liblo's own
 * servers would listen on every interface. One thread may receive while another sends. */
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

/* A client, and the address of this computer that it wrote to. Replies leave from that one, since
 * a connected socket takes no others. */
typedef struct {
    sz_peer peer, local;
} sz_route;

typedef struct {
    sz_route from;
    bool unreachable; /* no packet, but a report that something sent to from.peer did not arrive */
    const char *bytes;
    size_t size;
    double time; /* of its arrival, by sz_now() */
} sz_datagram;

/* Gives the next packet, whose bytes last until the next call. False if none is waiting or its
 * sender is not allowed. */
bool sz_port_receive(sz_port *port, sz_datagram *packet);

/* True if what is sent that way would arrive at this very socket. */
bool sz_port_is_itself(const sz_port *port, const sz_route *route);

/* See sz_packet_encode for `number_type`. Never waits. */
void sz_port_send(sz_port *port, const sz_route *to, const cJSON *message, char number_type);

/* Replies that cost the sender less than they cost us, and so are rate-limited. */
typedef enum {
    SZ_REPLY_ERROR,
    SZ_REPLY_STATUS,
    SZ_REPLY_KINDS
} sz_reply_kind;

bool sz_port_may_reply(sz_port *port, const sz_route *to, sz_reply_kind kind);

/* Sends /error, within the rate limit. */
void sz_port_send_error(sz_port *port, const sz_route *to, const char *address, const char *reason);
