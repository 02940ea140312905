#include "control/web/web.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netinet/tcp.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "control/web/http.h"
#include "control/web/session.h"
#include "dsp/base/memory.h"
#include "engine/clock.h"

enum {
    MOST_CONNECTIONS = 512,
    /* More would only make a slow page lag, and keep an answer waiting behind old maps. */
    SEND_BUFFER_BYTES = 48 * 1024,
    UNSENT_BYTES = 8 * 1024
};

static const double close_timeout_s = 0.2;

/* Free while it has no channel. */
typedef struct {
    const sz_session_shared *shared;
    sz_channel *channel;
    struct lws *socket; /* NULL once it has closed */
    pthread_t thread;
} page_slot;

struct sz_web {
    sz_session_shared shared;
    sz_access access;
    char link[SZ_LINK_SIZE];
    struct lws_context *server;
    pthread_t thread;
    bool started;
    atomic_bool stopping;
    page_slot pages[SZ_MAX_PAGES];
};

static void *run_page(void *argument)
{
    const page_slot *page = argument;
    pthread_setname_np(pthread_self(), "sz-page");
    sz_session_run(page->shared, page->channel);
    return NULL;
}

/* Frees the slots of the pages whose threads have ended, and counts the others. */
static int collect_pages(sz_web *web)
{
    int running = 0;
    for (page_slot *page = web->pages; page < web->pages + SZ_MAX_PAGES; page++) {
        if (page->channel && !page->socket && pthread_tryjoin_np(page->thread, NULL) == 0) {
            sz_channel_free(page->channel);
            page->channel = NULL;
        }
        running += page->channel != NULL;
    }
    return running;
}

/* A socket that gets no slot is closed when it is first writable. */
static void open_page(sz_web *web, struct lws *socket)
{
    if (collect_pages(web) == SZ_MAX_PAGES)
        return;
    page_slot *page = web->pages;
    while (page->channel)
        page++;
    *page = (page_slot){.shared = &web->shared,
                        .channel = sz_channel_new(socket, web->shared.hub),
                        .socket = socket};
    if (!page->channel || pthread_create(&page->thread, NULL, run_page, page) != 0) {
        sz_channel_free(page->channel);
        *page = (page_slot){0};
    }
    lws_set_opaque_user_data(socket, page->socket ? page : NULL);
}

static void close_page(page_slot *page)
{
    if (page && page->socket) {
        lws_set_opaque_user_data(page->socket, NULL);
        page->socket = NULL;
        sz_channel_on_closed(page->channel);
    }
}

static void ask_to_write(sz_web *web)
{
    for (int i = 0; i < SZ_MAX_PAGES; i++)
        if (web->pages[i].socket)
            lws_callback_on_writable(web->pages[i].socket);
}

static int on_event(struct lws *socket, enum lws_callback_reasons event, void *user, void *bytes,
                    size_t size)
{
    (void)user;
    sz_web *web = lws_context_user(lws_get_context(socket));
    page_slot *page = lws_get_opaque_user_data(socket);
    switch (event) {
    case LWS_CALLBACK_RAW_RX_FILE: {
        const int client =
            accept4(lws_get_socket_fd(socket), NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
        if (client >= 0)
            lws_adopt_socket_vhost(lws_get_vhost(socket), client);
        return 0;
    }
    case LWS_CALLBACK_RAW_ADOPT: /* how the library passes on a CONNECT */
        return -1;
    case LWS_CALLBACK_HTTP:
    case LWS_CALLBACK_HTTP_CONFIRM_UPGRADE:
        return sz_http_answer(socket, &web->access) ? 0 : -1;
    case LWS_CALLBACK_ESTABLISHED:
        lws_callback_on_writable(socket);
        open_page(web, socket);
        return 0;
    case LWS_CALLBACK_RECEIVE:
        return page ? sz_channel_on_receive(page->channel, bytes, size) : 0;
    case LWS_CALLBACK_SERVER_WRITEABLE:
        if (web->stopping)
            return sz_socket_close(socket, LWS_CLOSE_STATUS_GOINGAWAY, "");
        return page ? sz_channel_on_writable(page->channel)
                    : sz_socket_close(socket, LWS_CLOSE_STATUS_POLICY_VIOLATION,
                                      "too many pages are open");
    case LWS_CALLBACK_CLOSED:
        close_page(page);
        return 0;
    case LWS_CALLBACK_EVENT_WAIT_CANCELLED:
        ask_to_write(web);
        return 0;
    default:
        return 0;
    }
}

static void *serve(void *argument)
{
    sz_web *web = argument;
    pthread_setname_np(pthread_self(), "sz-http");
    while (!web->stopping)
        lws_service(web->server, 0);
    /* Pages get a moment to take their close frames. Their threads end before the server. */
    const double deadline = sz_now() + close_timeout_s;
    while (collect_pages(web) > 0) {
        ask_to_write(web);
        lws_service(web->server, -1);
        for (int i = 0; i < SZ_MAX_PAGES && sz_now() > deadline; i++)
            close_page(&web->pages[i]);
        sz_sleep(0.001);
    }
    return NULL;
}

/* The library's own listener tells no cause for a failure, and waits for a missing address to
 * appear. Clients inherit these options. */
static sz_status listen_for_clients(sz_web *web, int *listener, sz_error *error)
{
    const sz_web_settings *settings = &web->access.settings;
    static const int options[][3] = {{SOL_SOCKET, SO_REUSEADDR, 1},
                                     {SOL_SOCKET, SO_SNDBUF, SEND_BUFFER_BYTES},
                                     {IPPROTO_TCP, TCP_NOTSENT_LOWAT, UNSENT_BYTES},
                                     {IPPROTO_TCP, TCP_NODELAY, 1},
                                     {IPPROTO_IPV6, IPV6_V6ONLY, 0}};
    struct sockaddr_in four = {.sin_family = AF_INET, .sin_port = htons(settings->port)};
    struct sockaddr_in6 six = {.sin6_family = AF_INET6, .sin6_port = four.sin_port};
    const bool ipv6 = inet_pton(AF_INET6, settings->bind, &six.sin6_addr) == 1;
    inet_pton(AF_INET, settings->bind, &four.sin_addr);
    struct sockaddr *address = ipv6 ? (struct sockaddr *)&six : (struct sockaddr *)&four;
    socklen_t size = ipv6 ? sizeof six : sizeof four;
    *listener = socket(address->sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    for (int i = 0; *listener >= 0 && i < SZ_COUNT(options); i++)
        setsockopt(*listener, options[i][0], options[i][1], &options[i][2], sizeof(int));
    if (*listener >= 0 && bind(*listener, address, size) == 0 &&
        listen(*listener, MOST_CONNECTIONS) == 0 && getsockname(*listener, address, &size) == 0) {
        sz_access_link(&web->access, ntohs(ipv6 ? six.sin6_port : four.sin_port), web->link);
        return SZ_OK;
    }
    const sz_status status = sz_fail(error, "cannot serve the page on %s port %d: %s",
                                     settings->bind, settings->port, strerror(errno));
    if (*listener >= 0)
        close(*listener);
    return status;
}

static sz_status start_server(sz_web *web, sz_error *error)
{
    static const struct lws_protocols protocols[] = {
        {.name = "soundzone", .callback = on_event, .tx_packet_size = SEND_BUFFER_BYTES}, {0}};
    const struct lws_context_creation_info setup = {
        .port = CONTEXT_PORT_NO_LISTEN_SERVER,
        .protocols = protocols,
        .options = LWS_SERVER_OPTION_EXPLICIT_VHOSTS | LWS_SERVER_OPTION_VALIDATE_UTF8,
        .max_http_header_data = SZ_MAX_HEADER_BYTES,
        .fd_limit_per_thread = MOST_CONNECTIONS,
        .timeout_secs = SZ_WEB_TIMEOUT_S,
        .timeout_secs_ah_idle = SZ_WEB_TIMEOUT_S,
        .user = web,
    };
    lws_set_log_level(0, NULL);
    web->server = lws_create_context(&setup);
    struct lws_vhost *host = web->server ? lws_create_vhost(web->server, &setup) : NULL;
    lws_sock_file_fd_type listener = {.filefd = -1};
    if (host && listen_for_clients(web, &listener.filefd, error) != SZ_OK)
        return SZ_FAILED;
    web->started = host &&
                   lws_adopt_descriptor_vhost(host, LWS_ADOPT_RAW_FILE_DESC, listener,
                                              protocols[0].name, NULL) &&
                   pthread_create(&web->thread, NULL, serve, web) == 0;
    return web->started ? SZ_OK : sz_fail(error, "cannot start the page's server");
}

static sz_status read_scene(sz_web *web, const sz_web_settings *settings, sz_error *error)
{
    sz_settings *all = sz_alloc(1, sizeof *all);
    if (!all)
        return sz_out_of_memory(error);
    sz_hub_settings(web->shared.hub, all);
    web->shared.floor = sz_floor_of(&all->scene, settings->floor_x, settings->floor_y);
    const sz_status status = sz_access_init(&web->access, settings, all->state_path, error);
    free(all);
    return status;
}

sz_status sz_web_start(sz_hub *hub, const sz_web_settings *settings, sz_web **web, sz_error *error)
{
    sz_web *made = sz_alloc(1, sizeof *made);
    if (!made)
        return sz_out_of_memory(error);
    made->shared.hub = hub;
    sz_status status = read_scene(made, settings, error);
    if (status == SZ_OK)
        status = sz_predictor_start(hub, &made->shared.predictor, error);
    if (status == SZ_OK)
        status = start_server(made, error);
    if (status == SZ_OK)
        *web = made;
    else
        sz_web_stop(made);
    return status;
}

void sz_web_stop(sz_web *web)
{
    if (!web)
        return;
    if (web->started) {
        web->stopping = true;
        lws_cancel_service(web->server);
        pthread_join(web->thread, NULL);
    }
    if (web->server)
        lws_context_destroy(web->server);
    sz_predictor_stop(web->shared.predictor);
    free(web);
}

const char *sz_web_link(const sz_web *web)
{
    return web->link;
}
