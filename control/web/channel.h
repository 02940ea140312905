/* One open WebSocket: a queue of messages each way, between the server's thread, which never
 * waits, and the page's own thread, which may. */
#pragma once

#include <cJSON.h>
#include <libwebsockets.h>
#include <stdbool.h>

#include "control/live/hub.h"

enum {
    SZ_MAX_WEB_MESSAGE = 16384,
    SZ_WEB_TIMEOUT_S = 5 /* for a client that takes nothing, or sends half a request */
};

typedef struct sz_channel sz_channel;

/* --- For the server's thread. A callback's result is nonzero when the socket is to close. --- */

/* NULL on failure. */
sz_channel *sz_channel_new(struct lws *socket, sz_hub *hub);

/* Once the page's thread has ended. Accepts NULL. */
void sz_channel_free(sz_channel *channel);

/* A mute is heard from here on, however many requests are ahead of it. */
int sz_channel_on_receive(sz_channel *channel, const void *bytes, size_t size);
int sz_channel_on_writable(sz_channel *channel);
void sz_channel_on_closed(sz_channel *channel);

/* Returns the callback's result that closes a socket with that code. */
int sz_socket_close(struct lws *socket, enum lws_close_status code, const char *reason);

/* --- For the page's thread. --- */

/* What the record calls the client. */
const char *sz_channel_sender(const sz_channel *channel);

bool sz_channel_is_open(const sz_channel *channel);

typedef struct {
    cJSON *json;    /* NULL for text that is not JSON */
    sz_mutes mutes; /* begun as it arrived */
} sz_request;

/* Takes the next request, whose JSON the caller deletes and whose mutes it ends. With none, it
 * returns false once there is one or the deadline has come. Take them all, also after the close. */
bool sz_channel_receive(sz_channel *channel, double deadline, sz_request *request);

/* False while the client is behind with what it has been sent: news should then wait, and only
 * the latest go out. A client that stays behind is dropped. */
bool sz_channel_is_ready(const sz_channel *channel);

void sz_channel_send(sz_channel *channel, bool binary, const char *bytes, size_t size);

/* Deletes `message`. NULL, for a message that could not be made, closes the socket: the page then
 * connects again and misses nothing. */
void sz_channel_send_json(sz_channel *channel, cJSON *message);
