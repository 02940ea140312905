#include "control/web/http.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "control/web/assets.h"
#include "dsp/base/memory.h"

typedef char header_text[SZ_MAX_HEADER_BYTES];

/* NULL when the request has none. */
static const char *header(struct lws *client, enum lws_token_indexes which, header_text text)
{
    if (lws_hdr_copy_fragment(client, text, sizeof(header_text), which, 0) < 0)
        return NULL;
    return lws_hdr_copy(client, text, sizeof(header_text), which) < 0 ? "" : text;
}

static bool header_is(struct lws *client, enum lws_token_indexes which, const char *wanted)
{
    header_text text;
    return header(client, which, text) && !strcasecmp(text, wanted);
}

/* `status` may have more header lines after it. `host` has been checked, or is empty: older Safari
 * does not count a WebSocket as 'self'. */
static bool respond(struct lws *client, const char *status, const char *type, const char *host,
                    const void *body, size_t size)
{
    char *text;
    const int length = asprintf(
        &text,
        "%*sHTTP/1.1 %s\r\n"
        "Content-Type: %s; charset=utf-8\r\n"
        "Content-Length: %zu\r\n"
        "Content-Security-Policy: default-src 'self'; connect-src 'self' %s%s; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'\r\n"
        "X-Content-Type-Options: nosniff\r\n"
        "Referrer-Policy: no-referrer\r\n"
        "Cache-Control: no-store\r\n"
        "Connection: close\r\n\r\n%.*s",
        (int)LWS_PRE, "", status, type, size, host[0] && host[0] != '[' ? "ws://" : "",
        host[0] != '[' ? host : "",
        lws_hdr_total_length(client, WSI_TOKEN_HEAD_URI) ? 0 : (int)size, (const char *)body);
    if (length >= 0) {
        /* What the socket does not take now is kept, and sent before it closes. */
        lws_write(client, (unsigned char *)text + LWS_PRE, length - LWS_PRE, LWS_WRITE_HTTP_FINAL);
        free(text);
    }
    return false;
}

static bool refuse(struct lws *client, const char *status, const char *reason)
{
    return respond(client, status, "text/plain", "", reason, strlen(reason));
}

static const char *type_of(const char *name)
{
    static const char *const types[][2] = {{".html", "text/html"},
                                           {".js", "text/javascript"},
                                           {".css", "text/css"},
                                           {".svg", "image/svg+xml"}};
    for (int i = 0; i < SZ_COUNT(types); i++)
        if (strstr(name, types[i][0]))
            return types[i][1];
    return "text/plain";
}

static bool serve_file(struct lws *client, const char *name, const char *host)
{
    for (const sz_asset *asset = sz_assets; asset->name; asset++)
        if (!strcmp(asset->name, name))
            return respond(client, "200 OK", type_of(name), host, asset->bytes, asset->size);
    return refuse(client, "404 Not Found", "There is no such page.\n");
}

static bool check_handshake(struct lws *client)
{
    if (!header_is(client, WSI_TOKEN_UPGRADE, "websocket") ||
        !lws_hdr_total_length(client, WSI_TOKEN_GET_URI) ||
        !lws_hdr_total_length(client, WSI_TOKEN_KEY))
        return refuse(client, "400 Bad Request", "This address is for WebSocket connections.\n");
    if (!header_is(client, WSI_TOKEN_VERSION, "13"))
        return refuse(client, "426 Upgrade Required\r\nSec-WebSocket-Version: 13",
                      "Only version 13 of the WebSocket protocol is spoken.\n");
    return true;
}

bool sz_http_answer(struct lws *client, const sz_access *access)
{
    char *path;
    int path_length;
    const int method = lws_http_get_uri_and_method(client, &path, &path_length);
    /* The library has refused an unknown Upgrade itself, and has freed the headers. */
    if (method < 0)
        return false;
    header_text host_text, text;
    const char *host = header(client, WSI_TOKEN_HOST, host_text);
    if (!sz_access_host_ok(access, host))
        return refuse(client, "421 Misdirected Request",
                      "The daemon does not go by this host name. Use its address, or add the name "
                      "to web.hosts.\n");
    if (!sz_access_origin_ok(header(client, WSI_TOKEN_ORIGIN, text), host))
        return refuse(client, "403 Forbidden", "Only the daemon's own page may connect to it.\n");
    if (method != LWSHUMETH_GET && method != LWSHUMETH_HEAD)
        return refuse(client, "405 Method Not Allowed", "Only GET and HEAD are served.\n");
    if (header(client, WSI_TOKEN_HTTP_CONTENT_LENGTH, text) && text[strspn(text, "0123456789")])
        return refuse(client, "400 Bad Request", "Content-Length must be a number of bytes.\n");

    const char *name = path_length > 1 ? path + 1 : "index.html";
    const bool is_socket = !strcmp(name, "ws");
    /* The scripts and styles are the same everywhere, and tell nothing of this daemon. */
    if ((is_socket || !strcmp(name, "index.html")) &&
        !sz_access_token_ok(access, lws_get_urlarg_by_name(client, "token=", text, sizeof text)))
        return refuse(client, "403 Forbidden",
                      "The token is missing or wrong. Open the link that the daemon printed when "
                      "it started.\n");
    return is_socket ? check_handshake(client) : serve_file(client, name, host);
}
