#include "tools/daemon/remote.h"

#include <errno.h>
#include <netdb.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "control/live/packet.h"

enum {
    QUIET_MS = 1000,
    TRIES = 3
};

sz_status sz_remote_open(const sz_arguments *arguments, sz_remote *remote, sz_error *error)
{
    int port = 9000;
    const sz_status status = sz_option_integer(arguments, "port", 1, 65535, &port, error);
    if (status != SZ_OK)
        return status;
    return sz_remote_connect(sz_option_text(arguments, "host", "127.0.0.1"), port, remote, error);
}

sz_status sz_remote_connect(const char *host, int port, sz_remote *remote, sz_error *error)
{
    char service[16];
    snprintf(service, sizeof service, "%d", port);
    snprintf(remote->name, sizeof remote->name, "%s port %d", host, port);

    struct addrinfo *found;
    const int fault =
        getaddrinfo(host, service, &(struct addrinfo){.ai_socktype = SOCK_DGRAM}, &found);
    if (fault)
        return sz_refuse(error, "cannot find the host \"%s\": %s", host, gai_strerror(fault));
    /* "localhost" often gives ::1 first, but the daemon listens on version 4 unless told to. */
    const struct addrinfo *chosen = found;
    while (chosen->ai_family != AF_INET && chosen->ai_next)
        chosen = chosen->ai_next;
    remote->fd = socket(chosen->ai_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    const bool connected =
        remote->fd >= 0 && connect(remote->fd, chosen->ai_addr, chosen->ai_addrlen) == 0;
    if (!connected) {
        sz_error_set(error, "cannot reach %s: %m", remote->name);
        sz_remote_close(remote);
    }
    freeaddrinfo(found);
    return connected ? SZ_OK : SZ_FAILED;
}

void sz_remote_close(const sz_remote *remote)
{
    if (remote->fd >= 0)
        close(remote->fd);
}

static sz_status no_answer(const sz_remote *remote, bool refused, sz_error *error)
{
    return sz_fail(error, "no daemon answers at %s: %s", remote->name,
                   refused ? "soundzoned is not running, or has another osc.port or osc.bind"
                           : "it is not running, or its osc.allow leaves this computer out");
}

sz_status sz_remote_send(const sz_remote *remote, cJSON *const *messages, int count,
                         sz_error *error)
{
    cJSON bundle = {.type = cJSON_Array};
    bool whole = cJSON_AddItemToArray(&bundle, sz_message_new("/reply/sender", NULL));
    for (int i = 0; i < count; i++)
        whole &= cJSON_AddItemToArray(&bundle, messages[i]);
    char bytes[SZ_MAX_PACKET_BYTES];
    const size_t size = sz_packet_encode_bundle(&bundle, 'd', bytes, sizeof bytes);
    cJSON_Delete(bundle.child);
    if (!whole)
        return sz_out_of_memory(error);
    if (!size)
        return sz_refuse(error, "the message is too long for a UDP packet");
    if (send(remote->fd, bytes, size, 0) >= 0)
        return SZ_OK;
    return errno == ECONNREFUSED ? no_answer(remote, true, error)
                                 : sz_fail(error, "cannot send to %s: %m", remote->name);
}

static sz_status read_reply(const sz_remote *remote, cJSON **message, sz_error *error)
{
    char bytes[SZ_MAX_PACKET_BYTES], faulty[SZ_OSC_ADDRESS_SIZE];
    const ssize_t size = recv(remote->fd, bytes, sizeof bytes, 0);
    if (size < 0)
        return no_answer(remote, errno == ECONNREFUSED, error);
    cJSON *messages = NULL;
    sz_packet_decode(bytes, size, &messages, faulty, NULL);
    *message = cJSON_DetachItemFromArray(messages, 0);
    cJSON_Delete(messages);
    return *message ? SZ_OK : sz_fail(error, "what answers at %s is not soundzoned", remote->name);
}

sz_status sz_remote_receive(const sz_remote *remote, cJSON **message, sz_error *error)
{
    for (int tries = 0; tries < TRIES; tries++) {
        if (poll(&(struct pollfd){.fd = remote->fd, .events = POLLIN}, 1, QUIET_MS) > 0)
            return read_reply(remote, message, error);
        const sz_status status =
            sz_remote_send(remote, (cJSON *[]){sz_message_new("/status", NULL)}, 1, error);
        if (status != SZ_OK)
            return status;
    }
    return no_answer(remote, false, error);
}

cJSON *sz_remote_status(const cJSON *message)
{
    if (strcmp(sz_message_address(message), "/status") != 0)
        return NULL;
    return cJSON_Parse(cJSON_GetStringValue(sz_message_arguments(message)->child));
}
