#include "control/track/feed.h"

#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "engine/clock.h"

static const double request_gap_s = 1;

#define PROTOCOL_ROW(name) &sz_protocol_##name,
static const sz_protocol *const protocols[] = {NULL, SZ_PROTOCOLS(PROTOCOL_ROW)};

enum {
    MAX_SOCKETS = SZ_MAX_ZONES
};

struct sz_feed {
    const sz_settings *settings;
    const sz_protocol *protocol;
    sz_parser parser;
    sz_peer own, server;
    int allow_count;
    sz_network allow[SZ_MAX_ALLOWED + 1];
    int count, fds[MAX_SOCKETS];
    int owners[MAX_SOCKETS]; /* the zone of a body that has no id, or -1 */
    int command_fd;          /* one of fds, or -1 with no server */
    double request_at, body_at;
    int reading; /* the socket that was read last, and the packet that it fills */
    sz_tracker_packet *packet;
    uint8_t bytes[1 << 16];
};

/* --- Opening. --- */

static sz_status add_socket(sz_feed *self, const sz_peer *address, bool shared, int owner,
                            sz_error *error)
{
    const int fd = socket(address->any.sa_family, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (fd >= 0) {
        self->owners[self->count] = owner;
        self->fds[self->count++] = fd;
        setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){shared}, sizeof(int));
        /* Or it would hear every group that any socket has joined, on any interface. */
        setsockopt(fd, IPPROTO_IP, IP_MULTICAST_ALL, &(int){0}, sizeof(int));
        setsockopt(fd, SOL_SOCKET, SO_TIMESTAMPNS, &(int){1}, sizeof(int));
    }
    if (fd >= 0 && !bind(fd, &address->any, sz_peer_size(address)))
        return SZ_OK;
    const int cause = errno;
    return sz_fail(error, "cannot listen for the tracker on %s: %s", sz_peer_describe(address).text,
                   cause == EADDRINUSE      ? "another program has that port; or set tracker.port"
                   : cause == EADDRNOTAVAIL ? "tracker.bind is not an address of this computer"
                                            : strerror(cause));
}

/* The interface by which the server is reached, when tracker.bind names none. Nothing is sent. */
static struct in_addr group_interface(const sz_feed *self)
{
    sz_peer local = self->own;
    if (local.v4.sin_addr.s_addr || self->server.any.sa_family != AF_INET)
        return local.v4.sin_addr;
    const int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (fd < 0)
        return local.v4.sin_addr;
    if (!connect(fd, &self->server.any, sz_peer_size(&self->server)))
        getsockname(fd, &local.any, &(socklen_t){sizeof local});
    close(fd);
    return local.v4.sin_addr;
}

/* Only a socket that is bound to the group gets its packets. It takes them from one interface. */
static sz_status join_group(sz_feed *self, const char *name, sz_error *error)
{
    sz_peer group;
    sz_status status = sz_peer_parse(name, sz_peer_port(&self->own), &group, error);
    if (!status)
        status = add_socket(self, &group, true, -1, error);
    if (status)
        return status;
    const int fd = self->fds[self->count - 1];
    const struct ip_mreq membership = {group.v4.sin_addr, group_interface(self)};
    if (setsockopt(fd, IPPROTO_IP, IP_ADD_MEMBERSHIP, &membership, sizeof membership))
        return sz_fail(error, "cannot join the tracker's multicast group %s on %s: %m", name,
                       self->settings->tracker.bind);
    return SZ_OK;
}

/* The zone's place among the tracked ones, in order of their ids. */
static int rank_of(const sz_settings *settings, int zone)
{
    int rank = 0;
    for (int other = 0; other < settings->scene.zone_count; other++)
        rank += settings->tracking[other].id[0] &&
                strverscmp(settings->tracking[other].id, settings->tracking[zone].id) < 0;
    return rank;
}

static sz_status open_data(sz_feed *self, sz_error *error)
{
    const sz_settings *settings = self->settings;
    const bool group = self->protocol->multicast && settings->tracker.multicast[0];
    sz_status status = SZ_OK;
    for (int zone = 0; !status && zone < settings->scene.zone_count; zone++) {
        if (!settings->tracking[zone].id[0] || (self->count && !self->protocol->port_per_body))
            continue;
        sz_peer address = self->own;
        if (self->protocol->port_per_body)
            sz_peer_set_port(&address, sz_peer_port(&address) + rank_of(settings, zone));
        status = add_socket(self, &address, group, zone, error);
    }
    return status || !group ? status : join_group(self, settings->tracker.multicast, error);
}

/* A server answers to the port that asked, and in unicast sends its frames there too. */
static sz_status open_commands(sz_feed *self, sz_error *error)
{
    sz_peer address = self->own;
    sz_peer_set_port(&address, 0);
    sz_status status =
        sz_network_parse(self->settings->tracker.server, &self->allow[self->allow_count++], error);
    if (!status)
        status = add_socket(self, &address, false, -1, error);
    if (!status)
        self->command_fd = self->fds[self->count - 1];
    return status;
}

static void take_body(void *context, const sz_body *body)
{
    sz_feed *self = context;
    sz_tracker_packet *packet = self->packet;
    self->body_at = packet->time;
    for (int zone = 0; zone < self->settings->scene.zone_count; zone++)
        if (body->id[0] ? !strcmp(body->id, self->settings->tracking[zone].id)
                        : zone == self->owners[self->reading]) {
            packet->zones |= 1U << zone;
            packet->bodies[zone] = *body;
            return;
        }
    const size_t used = strlen(packet->other_ids);
    if (used + strlen(", ") + strlen(body->id) < sizeof packet->other_ids)
        stpcpy(stpcpy(packet->other_ids + used, used ? ", " : ""), body->id);
}

sz_status sz_feed_open(const sz_settings *settings, sz_feed **feed, sz_error *error)
{
    const sz_tracker_settings *tracker = &settings->tracker;
    sz_feed *self = calloc(1, sizeof *self);
    if (!self)
        return sz_out_of_memory(error);
    self->settings = settings;
    self->protocol = protocols[tracker->protocol];
    self->parser = (sz_parser){.settings = tracker, .found = take_body, .context = self};
    self->command_fd = -1;
    const bool asks = self->protocol->request && tracker->server[0];
    self->request_at = asks ? 0 : INFINITY;
    sz_status status =
        sz_peer_parse(tracker->bind, tracker->port ? tracker->port : self->protocol->usual_port,
                      &self->own, error);
    for (; !status && self->allow_count < tracker->allow_count; self->allow_count++)
        status = sz_network_parse(tracker->allow[self->allow_count],
                                  &self->allow[self->allow_count], error);
    if (!status && asks)
        status = sz_peer_parse(tracker->server, tracker->command_port, &self->server, error);
    if (!status)
        status = open_data(self, error);
    if (!status && asks)
        status = open_commands(self, error);
    if (status)
        sz_feed_close(self);
    else
        *feed = self;
    return status;
}

void sz_feed_close(sz_feed *feed)
{
    for (int i = 0; feed && i < feed->count; i++)
        close(feed->fds[i]);
    free(feed);
}

sz_peer_name sz_feed_name(const sz_feed *feed)
{
    return sz_peer_describe(&feed->own);
}

/* --- Receiving. --- */

static bool is_allowed(const sz_feed *self, const sz_peer *from)
{
    for (int i = 0; i < self->allow_count; i++)
        if (sz_network_holds(&self->allow[i], from))
            return true;
    return sz_peer_is_this_computer(from, &self->own);
}

static bool read_packet(sz_feed *self, sz_tracker_packet *packet)
{
    sz_peer from;
    union {
        struct cmsghdr aligned;
        char bytes[CMSG_SPACE(sizeof(struct timespec))];
    } extra;
    struct msghdr header = {.msg_name = &from,
                            .msg_namelen = sizeof from,
                            .msg_iov = &(struct iovec){self->bytes, sizeof self->bytes},
                            .msg_iovlen = 1,
                            .msg_control = &extra,
                            .msg_controllen = sizeof extra};
    const ssize_t size = recvmsg(self->fds[self->reading], &header, 0);
    if (size < 0)
        return false;
    *packet = (sz_tracker_packet){.time = sz_arrival_time(&header)};
    self->packet = packet;
    const sz_status status =
        is_allowed(self, &from)
            ? self->protocol->parse(&self->parser, self->bytes, size, &packet->problem)
            : sz_refuse(&packet->problem, "tracker.allow does not list it");
    if (status)
        sz_error_prefix(&packet->problem, "from %s", sz_peer_describe(&from).text);
    return true;
}

static void ask_server(sz_feed *self, double now)
{
    uint8_t bytes[SZ_MAX_REQUEST_BYTES];
    const size_t size =
        self->protocol->request(&self->parser, now < self->body_at + request_gap_s, bytes);
    sendto(self->command_fd, bytes, size, 0, &self->server.any, sz_peer_size(&self->server));
    self->request_at = now + request_gap_s;
}

bool sz_feed_next(sz_feed *feed, int stop_fd, double deadline, sz_tracker_packet *packet)
{
    struct pollfd events[MAX_SOCKETS + 1] = {{.fd = stop_fd, .events = POLLIN}};
    for (int i = 0; i < feed->count; i++)
        events[i + 1] = (struct pollfd){.fd = feed->fds[i], .events = POLLIN};
    do {
        if (sz_now() >= feed->request_at)
            ask_server(feed, sz_now());
        poll(events, feed->count + 1, sz_poll_timeout(fmin(deadline, feed->request_at)));
        /* In turn, so that a flood on one port does not starve another. */
        for (int i = 0; i < feed->count && !events[0].revents; i++) {
            feed->reading = (feed->reading + 1) % feed->count;
            if (events[feed->reading + 1].revents && read_packet(feed, packet))
                return true;
        }
    } while (!events[0].revents && sz_now() < deadline);
    return false;
}
