/* Internet addresses, version 4 or 6, and the networks of an allow-list. */
#pragma once

#include <netinet/in.h>
#include <stdbool.h>

#include "dsp/base/error.h"

/* A host and a port. */
typedef union {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
} sz_peer;

typedef struct {
    char text[INET6_ADDRSTRLEN + 8];
} sz_peer_name;

/* Takes a numeric address or "localhost", and never asks a name server. */
sz_status sz_peer_parse(const char *host, int port, sz_peer *peer, sz_error *error);

sz_peer_name sz_peer_describe(const sz_peer *peer);
socklen_t sz_peer_size(const sz_peer *peer);
int sz_peer_port(const sz_peer *peer);
void sz_peer_set_port(sz_peer *peer, int port);
bool sz_peer_equal(const sz_peer *a, const sz_peer *b);
bool sz_peer_is_loopback(const sz_peer *peer);

/* True for what this computer's own programs send from to reach `listener`, unless they ask
 * otherwise: 127.0.0.1, ::1 and the listener's own address. */
bool sz_peer_is_this_computer(const sz_peer *peer, const sz_peer *listener);

/* Version 4 is held in its mapped form, ::ffff:a.b.c.d, as a socket of version 6 reports it. */
typedef struct {
    struct in6_addr address;
    int bits;
} sz_network;

/* Takes "192.168.1.0/24", "fd00::/8", or one host's address. */
sz_status sz_network_parse(const char *text, sz_network *network, sz_error *error);
bool sz_network_holds(const sz_network *network, const sz_peer *peer);
