#include "control/web/channel.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

#include "dsp/base/memory.h"
#include "engine/wake.h"

#define EMPTY(which)                                                                               \
    (queue)                                                                                        \
    {                                                                                              \
        PTHREAD_MUTEX_INITIALIZER, STAILQ_HEAD_INITIALIZER((which).messages), 0                    \
    }

enum {
    MOST_REQUESTS = 64 /* beyond these, a client that floods waits in its own socket */
};

typedef struct entry {
    STAILQ_ENTRY(entry) next;
    sz_request request; /* of an incoming one; the rest is of an outgoing one */
    bool binary;
    size_t size;
    unsigned char bytes[]; /* after LWS_PRE bytes for the frame's header */
} entry;

typedef struct {
    pthread_mutex_t lock;
    STAILQ_HEAD(, entry) messages;
    atomic_int length;
} queue;

struct sz_channel {
    struct lws_context *server;
    sz_hub *hub;
    char sender[64];
    atomic_bool closed, failed;
    atomic_bool writable; /* the socket has had space since the last write */
    sz_wake received;
    queue incoming, outgoing;
    /* The server's thread's own. */
    struct lws *socket;
    size_t gathered;
    char text[SZ_MAX_WEB_MESSAGE + 1];
};

static void push(queue *to, entry *last)
{
    pthread_mutex_lock(&to->lock);
    STAILQ_INSERT_TAIL(&to->messages, last, next);
    to->length++;
    pthread_mutex_unlock(&to->lock);
}

static entry *pop(queue *from)
{
    pthread_mutex_lock(&from->lock);
    entry *first = STAILQ_FIRST(&from->messages);
    if (first)
        STAILQ_REMOVE_HEAD(&from->messages, next);
    from->length -= first != NULL;
    pthread_mutex_unlock(&from->lock);
    return first;
}

sz_channel *sz_channel_new(struct lws *socket, sz_hub *hub)
{
    sz_channel *channel = sz_alloc(1, sizeof *channel);
    sz_error error;
    if (!channel || sz_wake_open(&channel->received, &error) != SZ_OK) {
        free(channel);
        return NULL;
    }
    channel->socket = socket;
    channel->server = lws_get_context(socket);
    channel->hub = hub;
    char *host = stpcpy(channel->sender, "page ");
    lws_get_peer_simple(socket, host, sizeof channel->sender - (host - channel->sender));
    channel->incoming = EMPTY(channel->incoming);
    channel->outgoing = EMPTY(channel->outgoing);
    return channel;
}

void sz_channel_free(sz_channel *channel)
{
    if (!channel)
        return;
    for (entry *unsent; (unsent = pop(&channel->outgoing));)
        free(unsent);
    sz_wake_close(channel->received);
    free(channel);
}

int sz_socket_close(struct lws *socket, enum lws_close_status code, const char *reason)
{
    lws_close_reason(socket, code, (unsigned char *)reason, strlen(reason));
    return -1;
}

/* Goes by what the frame's header has announced, and not only by what has come. */
static int check_length(const sz_channel *channel, size_t arriving)
{
    const size_t space = SZ_MAX_WEB_MESSAGE - channel->gathered;
    if (arriving <= space && lws_remaining_packet_payload(channel->socket) <= space - arriving)
        return 0;
    return sz_socket_close(channel->socket, LWS_CLOSE_STATUS_MESSAGE_TOO_LARGE,
                           "a message may hold 16384 bytes");
}

/* The library checks UTF-8 as it comes, but misses this where the last frame is empty. */
static bool ends_inside_a_character(const char *text, size_t size)
{
    static const unsigned char unfinished[] = {0xc0, 0xe0, 0xf0};
    for (size_t back = 0; back < sizeof unfinished && back < size; back++)
        if ((unsigned char)text[size - 1 - back] >= unfinished[back])
            return true;
    return false;
}

int sz_channel_on_receive(sz_channel *channel, const void *bytes, size_t size)
{
    if (lws_frame_is_binary(channel->socket))
        return sz_socket_close(channel->socket, LWS_CLOSE_STATUS_UNACCEPTABLE_OPCODE, "");
    if (check_length(channel, size))
        return -1;
    if (size)
        memcpy(channel->text + channel->gathered, bytes, size);
    channel->gathered += size;
    if (!lws_is_final_fragment(channel->socket))
        return 0;
    if (ends_inside_a_character(channel->text, channel->gathered))
        return sz_socket_close(channel->socket, LWS_CLOSE_STATUS_INVALID_PAYLOAD, "");
    entry *whole = malloc(sizeof *whole);
    if (!whole)
        return -1;
    channel->text[channel->gathered] = '\0';
    cJSON *json = cJSON_ParseWithLengthOpts(channel->text, channel->gathered + 1, NULL, true);
    channel->gathered = 0;
    const cJSON *changes = cJSON_GetObjectItemCaseSensitive(json, "messages");
    whole->request = (sz_request){json, sz_hub_begin_mutes(channel->hub, changes)};
    push(&channel->incoming, whole);
    sz_wake_raise(channel->received);
    lws_rx_flow_control(channel->socket, channel->incoming.length < MOST_REQUESTS);
    return 0;
}

int sz_channel_on_writable(sz_channel *channel)
{
    struct lws *socket = channel->socket;
    if (channel->failed)
        return sz_socket_close(socket, LWS_CLOSE_STATUS_UNEXPECTED_CONDITION, "out of memory");
    /* A header with nothing after it causes no callback of its own. */
    if (check_length(channel, 0))
        return -1;
    lws_rx_flow_control(socket, channel->incoming.length < MOST_REQUESTS);
    channel->writable = channel->outgoing.length == 0;
    if (channel->writable) {
        lws_set_timeout(socket, PENDING_TIMEOUT_USER_OK, SZ_WEB_TIMEOUT_S);
        return 0;
    }
    entry *next = pop(&channel->outgoing);
    const int written = lws_write(socket, next->bytes + LWS_PRE, next->size,
                                  next->binary ? LWS_WRITE_BINARY : LWS_WRITE_TEXT);
    free(next);
    lws_callback_on_writable(socket);
    return written < 0 ? -1 : 0;
}

void sz_channel_on_closed(sz_channel *channel)
{
    channel->closed = true;
    sz_wake_raise(channel->received);
}

const char *sz_channel_sender(const sz_channel *channel)
{
    return channel->sender;
}

bool sz_channel_is_open(const sz_channel *channel)
{
    return !channel->closed;
}

bool sz_channel_receive(sz_channel *channel, double deadline, sz_request *request)
{
    entry *next = pop(&channel->incoming);
    if (!next) {
        sz_wake_wait(channel->received, deadline);
        return false;
    }
    *request = next->request;
    free(next);
    return true;
}

bool sz_channel_is_ready(const sz_channel *channel)
{
    return channel->outgoing.length == 0 && channel->writable;
}

void sz_channel_send(sz_channel *channel, bool binary, const char *bytes, size_t size)
{
    entry *copy = bytes ? malloc(sizeof *copy + LWS_PRE + size) : NULL;
    if (copy) {
        *copy = (entry){.binary = binary, .size = size};
        memcpy(copy->bytes + LWS_PRE, bytes, size);
        push(&channel->outgoing, copy);
    } else {
        channel->failed = true;
    }
    lws_cancel_service(channel->server);
}

void sz_channel_send_json(sz_channel *channel, cJSON *message)
{
    char *text = cJSON_PrintUnformatted(message);
    cJSON_Delete(message);
    sz_channel_send(channel, false, text, text ? strlen(text) : 0);
    cJSON_free(text);
}
