#include "control/live/port.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "control/live/packet.h"
#include "dsp/base/memory.h"
#include "engine/clock.h"
#include "engine/log.h"

enum {
    SEND_TRIES = 32,
    SOCKET_BUFFER_BYTES = 4 << 20, /* the kernel may grant less */
    REMEMBERED_PEERS = 32,
    PEERS_AT_FULL_RATE = 8 /* all peers together get this many times one peer's allowance */
};

static const struct {
    double per_second, burst;
} limits[SZ_REPLY_KINDS] = {[SZ_REPLY_ERROR] = {10, 50}, [SZ_REPLY_STATUS] = {100, 100}};

typedef struct {
    sz_peer peer;
    double used_at;
    sz_allowance allowance[SZ_REPLY_KINDS];
} account;

struct sz_port {
    int fd;
    sz_peer own;
    int allow_count;
    sz_network allow[SZ_MAX_ALLOWED];
    account everyone, accounts[REMEMBERED_PEERS];
    char outgoing[SZ_MAX_PACKET_BYTES];
    char incoming[SZ_MAX_PACKET_BYTES + 32];
};

/* Room for a packet's local address in both versions, and for an error's report. */
typedef union {
    struct cmsghdr aligned;
    char bytes[256];
} ancillary;

static sz_status listen_on(sz_port *port, sz_error *error)
{
    const sz_peer_name name = sz_peer_describe(&port->own);
    socklen_t size = sz_peer_size(&port->own);
    port->fd = socket(port->own.any.sa_family, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (port->fd < 0 || bind(port->fd, &port->own.any, size) ||
        getsockname(port->fd, &port->own.any, &size)) {
        if (errno == EADDRINUSE)
            return sz_fail(error,
                           "the OSC port %s is in use, perhaps by another soundzoned: stop that "
                           "program, or set osc.port",
                           name.text);
        if (errno == EADDRNOTAVAIL)
            return sz_fail(error,
                           "cannot listen for OSC on %s: osc.bind is not an address of "
                           "this computer",
                           name.text);
        return sz_fail(error, "cannot listen for OSC on %s: %m", name.text);
    }
    setsockopt(port->fd, SOL_SOCKET, SO_RCVBUF, &(int){SOCKET_BUFFER_BYTES}, sizeof(int));
    setsockopt(port->fd, SOL_SOCKET, SO_TIMESTAMPNS, &(int){1}, sizeof(int));
    /* A socket of version 6 carries version 4 too. One of version 4 refuses the last two. */
    static const int options[][2] = {{IPPROTO_IP, IP_PKTINFO},
                                     {IPPROTO_IP, IP_RECVERR},
                                     {IPPROTO_IPV6, IPV6_RECVPKTINFO},
                                     {IPPROTO_IPV6, IPV6_RECVERR}};
    for (int i = 0; i < SZ_COUNT(options); i++)
        setsockopt(port->fd, options[i][0], options[i][1], &(int){1}, sizeof(int));
    return SZ_OK;
}

sz_status sz_port_open(const sz_osc_settings *settings, sz_port **port, sz_error *error)
{
    sz_port *self = calloc(1, sizeof *self);
    if (!self)
        return sz_out_of_memory(error);
    self->fd = -1;
    self->allow_count = settings->allow_count;
    sz_status status = sz_peer_parse(settings->bind, settings->port, &self->own, error);
    for (int i = 0; i < settings->allow_count && status == SZ_OK; i++)
        status = sz_network_parse(settings->allow[i], &self->allow[i], error);
    if (status == SZ_OK)
        status = listen_on(self, error);
    if (status != SZ_OK) {
        sz_port_close(self);
        return status;
    }
    if (!sz_peer_is_loopback(&self->own) && !self->allow_count)
        sz_log(SZ_LOG_WARNING, "osc.allow is empty, so OSC from other computers is ignored");
    *port = self;
    return SZ_OK;
}

void sz_port_close(sz_port *port)
{
    if (port && port->fd >= 0)
        close(port->fd);
    free(port);
}

int sz_port_fd(const sz_port *port)
{
    return port->fd;
}

sz_peer_name sz_port_name(const sz_port *port)
{
    return sz_peer_describe(&port->own);
}

/* --- Receiving. --- */

static bool is_allowed(const sz_port *port, const sz_route *from)
{
    for (int i = 0; i < port->allow_count; i++)
        if (sz_network_holds(&port->allow[i], &from->peer))
            return true;
    return sz_peer_is_this_computer(&from->peer, &from->local);
}

bool sz_port_is_itself(const sz_port *port, const sz_route *route)
{
    if (sz_peer_port(&route->peer) != sz_peer_port(&port->own))
        return false;
    const bool everywhere = !sz_peer_equal(&route->local, &port->own);
    return sz_peer_equal(&route->peer, &route->local) ||
           (everywhere && sz_peer_is_loopback(&route->peer));
}

static sz_peer local_address(const sz_port *port, struct msghdr *header)
{
    sz_peer local = port->own;
    for (struct cmsghdr *each = CMSG_FIRSTHDR(header); each; each = CMSG_NXTHDR(header, each)) {
        if (each->cmsg_level == IPPROTO_IP && each->cmsg_type == IP_PKTINFO) {
            struct in_pktinfo info;
            memcpy(&info, CMSG_DATA(each), sizeof info);
            /* Unlike ipi_addr, this is never a broadcast address. */
            return (sz_peer){.v4 = {.sin_family = AF_INET,
                                    .sin_port = htons(sz_peer_port(&port->own)),
                                    .sin_addr = info.ipi_spec_dst}};
        }
        if (each->cmsg_level == IPPROTO_IPV6 && each->cmsg_type == IPV6_PKTINFO) {
            struct in6_pktinfo info;
            memcpy(&info, CMSG_DATA(each), sizeof info);
            if (!IN6_IS_ADDR_MULTICAST(&info.ipi6_addr))
                local.v6.sin6_addr = info.ipi6_addr;
        }
    }
    return local;
}

static bool read_socket(sz_port *port, int flags, sz_datagram *packet)
{
    ancillary extra;
    *packet = (sz_datagram){.bytes = port->incoming, .unreachable = flags == MSG_ERRQUEUE};
    struct msghdr header = {.msg_name = &packet->from.peer,
                            .msg_namelen = sizeof packet->from.peer,
                            .msg_iov = &(struct iovec){port->incoming, sizeof port->incoming},
                            .msg_iovlen = 1,
                            .msg_control = &extra,
                            .msg_controllen = sizeof extra};
    const ssize_t size = recvmsg(port->fd, &header, flags);
    if (size >= 0 && !packet->unreachable) {
        packet->size = size;
        packet->time = sz_arrival_time(&header);
        packet->from.local = local_address(port, &header);
    }
    return size >= 0;
}

bool sz_port_receive(sz_port *port, sz_datagram *packet)
{
    if (!read_socket(port, 0, packet))
        return read_socket(port, MSG_ERRQUEUE, packet);
    if (is_allowed(port, &packet->from))
        return !sz_port_is_itself(port, &packet->from);
    sz_log(SZ_LOG_WARNING, "ignored OSC from %s, which osc.allow does not list",
           sz_peer_describe(&packet->from.peer).text);
    return false;
}

/* --- Replying. --- */

/* Returns the bytes used. */
static size_t name_source(ancillary *extra, const sz_peer *local)
{
    const bool is_v4 = local->any.sa_family == AF_INET;
    const struct in_pktinfo v4 = {.ipi_spec_dst = local->v4.sin_addr};
    const struct in6_pktinfo v6 = {.ipi6_addr = local->v6.sin6_addr};
    const size_t size = is_v4 ? sizeof v4 : sizeof v6;
    memset(extra, 0, sizeof *extra);
    extra->aligned.cmsg_len = CMSG_LEN(size);
    extra->aligned.cmsg_level = is_v4 ? IPPROTO_IP : IPPROTO_IPV6;
    extra->aligned.cmsg_type = is_v4 ? IP_PKTINFO : IPV6_PKTINFO;
    memcpy(extra->bytes + CMSG_LEN(0), is_v4 ? (const void *)&v4 : &v6, size);
    return CMSG_SPACE(size);
}

void sz_port_send(sz_port *port, const sz_route *to, const cJSON *message, char number_type)
{
    ancillary extra;
    const size_t size =
        sz_packet_encode(message, number_type, port->outgoing, sizeof port->outgoing);
    const struct msghdr header = {.msg_name = (void *)&to->peer,
                                  .msg_namelen = sz_peer_size(&to->peer),
                                  .msg_iov = &(struct iovec){port->outgoing, size},
                                  .msg_iovlen = 1,
                                  .msg_control = &extra,
                                  .msg_controllen = name_source(&extra, &to->local)};
    /* Each report that an earlier packet did not arrive, to whichever peer, fails one call. */
    for (int tries = 0; size && tries < SEND_TRIES; tries++)
        if (sendmsg(port->fd, &header, 0) >= 0 || errno == EAGAIN || errno == ENOBUFS)
            return;
}

static account *account_of(sz_port *port, const sz_peer *peer)
{
    account *oldest = port->accounts;
    for (account *each = port->accounts; each < port->accounts + REMEMBERED_PEERS; each++) {
        if (sz_peer_equal(&each->peer, peer))
            return each;
        if (each->used_at < oldest->used_at)
            oldest = each;
    }
    *oldest = (account){.peer = *peer};
    return oldest;
}

bool sz_port_may_reply(sz_port *port, const sz_route *to, sz_reply_kind kind)
{
    /* A script on this computer may poll as fast as it likes: that floods no network. */
    if (kind == SZ_REPLY_STATUS && sz_peer_is_this_computer(&to->peer, &to->local))
        return true;
    account *own = account_of(port, &to->peer);
    const double now = own->used_at = sz_now();
    const double per_second = limits[kind].per_second, burst = limits[kind].burst;
    return sz_allowance_take(&own->allowance[kind], now, per_second, burst) &&
           sz_allowance_take(&port->everyone.allowance[kind], now, PEERS_AT_FULL_RATE * per_second,
                             PEERS_AT_FULL_RATE * burst);
}

void sz_port_send_error(sz_port *port, const sz_route *to, const char *address, const char *reason)
{
    if (!sz_port_may_reply(port, to, SZ_REPLY_ERROR))
        return;
    sz_error printable;
    sz_error_set(&printable, "%s", address);
    cJSON *message = sz_message_new(
        "/error", cJSON_CreateStringArray((const char *[]){printable.text, reason}, 2));
    sz_port_send(port, to, message, 'f');
    cJSON_Delete(message);
}
