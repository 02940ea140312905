/* The answers to HTTP requests: the page's files, and refusals. */
#pragma once

#include <libwebsockets.h>

#include "control/web/access.h"

enum {
    SZ_MAX_HEADER_BYTES = 16384 /* in a whole request */
};

/* Returns true, having sent nothing, for a WebSocket's handshake that may go ahead. Any other
 * request has been answered, and its connection is to close. */
bool sz_http_answer(struct lws *client, const sz_access *access);
