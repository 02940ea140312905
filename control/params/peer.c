#include "control/params/peer.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    ADDRESS_BITS = 128,
    V4_BITS = 32
};

static bool is_v4(const sz_peer *peer)
{
    return peer->any.sa_family == AF_INET;
}

static struct in6_addr host_of(const sz_peer *peer)
{
    if (!is_v4(peer))
        return peer->v6.sin6_addr;
    struct in6_addr mapped = {.s6_addr = {[10] = 0xff, [11] = 0xff}};
    memcpy(&mapped.s6_addr[12], &peer->v4.sin_addr, sizeof peer->v4.sin_addr);
    return mapped;
}

sz_status sz_peer_parse(const char *host, int port, sz_peer *peer, sz_error *error)
{
    memset(peer, 0, sizeof *peer);
    if (inet_pton(AF_INET, strcasecmp(host, "localhost") ? host : "127.0.0.1", &peer->v4.sin_addr))
        peer->any.sa_family = AF_INET;
    else if (inet_pton(AF_INET6, host, &peer->v6.sin6_addr))
        peer->any.sa_family = AF_INET6;
    else
        return sz_refuse(error, "\"%s\" is not an IP address, such as 127.0.0.1, 0.0.0.0 or ::1",
                         host);
    sz_peer_set_port(peer, port);
    return SZ_OK;
}

sz_peer_name sz_peer_describe(const sz_peer *peer)
{
    char host[INET6_ADDRSTRLEN] = "";
    sz_peer_name name;
    inet_ntop(peer->any.sa_family,
              is_v4(peer) ? (const void *)&peer->v4.sin_addr : &peer->v6.sin6_addr, host,
              sizeof host);
    snprintf(name.text, sizeof name.text, is_v4(peer) ? "%s:%d" : "[%s]:%d", host,
             sz_peer_port(peer));
    return name;
}

socklen_t sz_peer_size(const sz_peer *peer)
{
    return is_v4(peer) ? sizeof peer->v4 : sizeof peer->v6;
}

int sz_peer_port(const sz_peer *peer)
{
    return ntohs(is_v4(peer) ? peer->v4.sin_port : peer->v6.sin6_port);
}

void sz_peer_set_port(sz_peer *peer, int port)
{
    *(is_v4(peer) ? &peer->v4.sin_port : &peer->v6.sin6_port) = htons((uint16_t)port);
}

static bool same_host(const sz_peer *a, const sz_peer *b)
{
    return sz_network_holds(&(sz_network){host_of(a), ADDRESS_BITS}, b);
}

bool sz_peer_equal(const sz_peer *a, const sz_peer *b)
{
    return sz_peer_port(a) == sz_peer_port(b) && same_host(a, b);
}

bool sz_peer_is_loopback(const sz_peer *peer)
{
    const struct in6_addr host = host_of(peer);
    return IN6_IS_ADDR_LOOPBACK(&host) ||
           (IN6_IS_ADDR_V4MAPPED(&host) && host.s6_addr[12] == IN_LOOPBACKNET);
}

bool sz_peer_is_this_computer(const sz_peer *peer, const sz_peer *listener)
{
    const sz_peer v4 = {.v4 = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}}};
    const sz_peer v6 = {.v6 = {.sin6_family = AF_INET6, .sin6_addr = IN6ADDR_LOOPBACK_INIT}};
    /* A listener on every interface has the address that a host has before it is given one. */
    const struct in6_addr own = host_of(listener);
    const bool everywhere =
        is_v4(listener) ? !listener->v4.sin_addr.s_addr : IN6_IS_ADDR_UNSPECIFIED(&own);
    return same_host(peer, &v4) || same_host(peer, &v6) ||
           (!everywhere && same_host(peer, listener));
}

sz_status sz_network_parse(const char *text, sz_network *network, sz_error *error)
{
    char host[INET6_ADDRSTRLEN];
    const size_t length = strcspn(text, "/");
    const char *digits = text[length] ? text + length + 1 : NULL;
    snprintf(host, sizeof host, "%.*s", (int)length, text);
    sz_peer peer;
    if (length >= sizeof host || sz_peer_parse(host, 0, &peer, NULL) != SZ_OK ||
        (digits && (!digits[0] || digits[strspn(digits, "0123456789")])))
        return sz_refuse(error, "\"%s\" is not an IP address or a network like 192.168.1.0/24",
                         text);
    const int most = is_v4(&peer) ? V4_BITS : ADDRESS_BITS;
    const long bits = digits ? strtol(digits, NULL, 10) : most;
    if (bits > most)
        return sz_refuse(error, "\"%s\" has a prefix of more than %d bits", text, most);
    *network = (sz_network){host_of(&peer), (int)bits + ADDRESS_BITS - most};
    return SZ_OK;
}

bool sz_network_holds(const sz_network *network, const sz_peer *peer)
{
    const struct in6_addr host = host_of(peer);
    const int whole = network->bits / 8, rest = network->bits % 8;
    return memcmp(&host, &network->address, whole) == 0 &&
           (!rest || (host.s6_addr[whole] ^ network->address.s6_addr[whole]) >> (8 - rest) == 0);
}
