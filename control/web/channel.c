#include "control/web/channel.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

#include "dsp/base/memory.h"
#include "engine/wake.h"

enum {
    MOST_REQUESTS = 64 /* beyond these, a client that floods waits in its own socket */
};

struct incoming {
    STAILQ_ENTRY(incoming) next;
    sz_request request;
};

struct outgoing {
    STAILQ_ENTRY(outgoing) next;
    bool binary;
    size_t size;
    unsigned char bytes[]; /* after LWS_PRE bytes for the frame's header */
};

struct sz_channel {
    struct lws_context *server;
    sz_hub *hub;
    atomic_bool closed, failed;
    atomic_bool drained; /* the socket has taken everything, and has space for more */
    atomic_int waiting;  /* requests */
    sz_wake received;

    pthread_mutex_t lock; /* over the queues, and held only to add or take */
    STAILQ_HEAD(, incoming) incoming;
    STAILQ_HEAD(, outgoing) outgoing;

    /* The server's thread's own. */
    struct lws *socket;
    size_t gathered;
    char text[SZ_MAX_WEB_MESSAGE + 1];
};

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
    pthread_mutex_init(&channel->lock, NULL);
    STAILQ_INIT(&channel->incoming);
    STAILQ_INIT(&channel->outgoing);
    return channel;
}

static struct outgoing *take_outgoing(sz_channel *channel)
{
    pthread_mutex_lock(&channel->lock);
    struct outgoing *message = STAILQ_FIRST(&channel->outgoing);
    if (message)
        STAILQ_REMOVE_HEAD(&channel->outgoing, next);
    channel->drained = !message;
    pthread_mutex_unlock(&channel->lock);
    return message;
}

void sz_channel_free(sz_channel *channel)
{
    if (!channel)
        return;
    for (struct outgoing *message; (message = take_outgoing(channel));)
        free(message);
    sz_wake_close(channel->received);
    pthread_mutex_destroy(&channel->lock);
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

static int queue_request(sz_channel *channel, cJSON *json)
{
    struct incoming *message = malloc(sizeof *message);
    if (!message) {
        cJSON_Delete(json);
        return -1;
    }
    const cJSON *changes = cJSON_GetObjectItemCaseSensitive(json, "messages");
    message->request = (sz_request){json, sz_hub_begin_mutes(channel->hub, changes)};
    pthread_mutex_lock(&channel->lock);
    STAILQ_INSERT_TAIL(&channel->incoming, message, next);
    pthread_mutex_unlock(&channel->lock);
    lws_rx_flow_control(channel->socket, ++channel->waiting < MOST_REQUESTS);
    sz_wake_raise(channel->received);
    return 0;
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
    const size_t length = channel->gathered;
    channel->gathered = 0;
    channel->text[length] = '\0';
    return queue_request(channel, cJSON_ParseWithLengthOpts(channel->text, length + 1, NULL, true));
}

int sz_channel_on_writable(sz_channel *channel)
{
    struct lws *socket = channel->socket;
    if (channel->failed)
        return sz_socket_close(socket, LWS_CLOSE_STATUS_UNEXPECTED_CONDITION, "out of memory");
    /* A header with nothing after it causes no callback of its own. */
    if (check_length(channel, 0))
        return -1;
    lws_rx_flow_control(socket, channel->waiting < MOST_REQUESTS);
    struct outgoing *message = take_outgoing(channel);
    if (!message) {
        lws_set_timeout(socket, PENDING_TIMEOUT_USER_OK, SZ_WEB_TIMEOUT_S);
        return 0;
    }
    const int written = lws_write(socket, message->bytes + LWS_PRE, message->size,
                                  message->binary ? LWS_WRITE_BINARY : LWS_WRITE_TEXT);
    free(message);
    lws_callback_on_writable(socket);
    return written < 0 ? -1 : 0;
}

void sz_channel_on_closed(sz_channel *channel)
{
    channel->closed = true;
    sz_wake_raise(channel->received);
}

bool sz_channel_is_open(const sz_channel *channel)
{
    return !channel->closed;
}

bool sz_channel_receive(sz_channel *channel, double deadline, sz_request *request)
{
    pthread_mutex_lock(&channel->lock);
    struct incoming *message = STAILQ_FIRST(&channel->incoming);
    if (message)
        STAILQ_REMOVE_HEAD(&channel->incoming, next);
    pthread_mutex_unlock(&channel->lock);
    if (!message) {
        sz_wake_wait(channel->received, deadline);
        return false;
    }
    channel->waiting--;
    *request = message->request;
    free(message);
    return true;
}

bool sz_channel_is_ready(const sz_channel *channel)
{
    return channel->drained;
}

void sz_channel_send(sz_channel *channel, bool binary, const char *bytes, size_t size)
{
    struct outgoing *message = bytes ? malloc(sizeof *message + LWS_PRE + size) : NULL;
    if (message) {
        *message = (struct outgoing){.binary = binary, .size = size};
        memcpy(message->bytes + LWS_PRE, bytes, size);
        pthread_mutex_lock(&channel->lock);
        STAILQ_INSERT_TAIL(&channel->outgoing, message, next);
        channel->drained = false;
        pthread_mutex_unlock(&channel->lock);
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
