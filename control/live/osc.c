#include "control/live/osc.h"

#include <poll.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "control/live/get.h"
#include "control/live/inbox.h"
#include "control/live/packet.h"
#include "control/live/presets.h"
#include "control/live/subscribers.h"
#include "control/params/address.h"
#include "control/params/pattern.h"
#include "dsp/base/memory.h"
#include "engine/clock.h"
#include "engine/log.h"

enum {
    MAX_SYNCS = 256,
    MAX_WRITES = 64
};

typedef struct {
    sz_route route;
    double token;
    sz_mark mark;
    bool stale_failure; /* the design had failed already, and other changes have followed */
} waiting_sync;

/* A change to the presets, whose sender is told if it does not reach the disk. */
typedef struct {
    sz_route route;
    sz_mark mark;
    char address[SZ_OSC_ADDRESS_SIZE];
} waiting_write;

struct sz_osc {
    sz_hub *hub;
    sz_port *port;
    int reply_port;
    sz_subscribers *subscribers;
    int sync_count;
    waiting_sync syncs[MAX_SYNCS];
    int write_count;
    waiting_write writes[MAX_WRITES];
    sz_inbox *inbox;
    int thread_count;
    pthread_t threads[2];
    sz_wake stop;
};

/* --- Writing presets, which the main thread does. --- */

static void await_write(sz_osc *osc, const sz_route *from, const cJSON *messages, sz_mark before)
{
    const sz_mark mark = sz_hub_mark(osc->hub);
    if (mark.presets == before.presets || osc->write_count == MAX_WRITES)
        return;
    for (const cJSON *each = messages->child; each; each = each->next) {
        const char *address = sz_message_address(each);
        if (strncmp(address, "/preset/", strlen("/preset/")) == 0 &&
            strcmp(strrchr(address, '/'), "/load") != 0) {
            waiting_write *write = &osc->writes[osc->write_count++];
            *write = (waiting_write){.route = *from, .mark = mark};
            stpcpy(write->address, address);
            return;
        }
    }
}

static void report_writes(sz_osc *osc)
{
    int kept = 0;
    for (int i = 0; i < osc->write_count; i++) {
        const waiting_write *write = &osc->writes[i];
        sz_error failure;
        if (!sz_hub_presets_written(osc->hub, write->mark, &failure)) {
            osc->writes[kept++] = *write;
        } else if (failure.text[0]) {
            sz_error_prefix(&failure, SZ_NOT_WRITTEN);
            sz_port_send_error(osc->port, &write->route, write->address, failure.text);
        }
    }
    osc->write_count = kept;
}

static bool awaits_write(const sz_osc *osc, const sz_route *from, sz_mark mark)
{
    for (int i = 0; i < osc->write_count; i++)
        if (osc->writes[i].mark.presets <= mark.presets &&
            sz_peer_equal(&osc->writes[i].route.peer, &from->peer))
            return true;
    return false;
}

/* --- Requests: the messages that change no setting. --- */

static sz_status check_token(const cJSON *arguments, sz_error *error)
{
    const double token = cJSON_GetNumberValue(arguments->child);
    if (cJSON_GetArraySize(arguments) != 1 || token != trunc(token) || fabs(token) >= 0x1p53)
        return sz_refuse(error, "expected one integer, of less than 2^53");
    return SZ_OK;
}

static sz_status start_sync(sz_osc *osc, const sz_route *from, const cJSON *arguments,
                            sz_error *error)
{
    if (osc->sync_count == MAX_SYNCS)
        return sz_refuse(error, "%d syncs are waiting already", MAX_SYNCS);
    const sz_mark mark = sz_hub_mark(osc->hub);
    sz_error failure;
    sz_hub_reached(osc->hub, mark, &failure);
    osc->syncs[osc->sync_count++] = (waiting_sync){*from, arguments->child->valuedouble, mark,
                                                   failure.text[0] && mark.scene < mark.revision};
    return SZ_OK;
}

static sz_status send_status(sz_osc *osc, const sz_route *from, const cJSON *arguments,
                             sz_error *error)
{
    if (sz_is_release(arguments) || !sz_port_may_reply(osc->port, from, SZ_REPLY_STATUS))
        return SZ_OK;
    cJSON *status = sz_hub_status(osc->hub);
    report_writes(osc); /* a failure goes ahead of the status that says that writing is over */
    char *text = cJSON_PrintUnformatted(status);
    cJSON_Delete(status);
    if (!text)
        return sz_out_of_memory(error);
    cJSON *message = sz_message_new("/status", cJSON_CreateStringArray((const char **)&text, 1));
    sz_port_send(osc->port, from, message, 'f');
    cJSON_Delete(message);
    cJSON_free(text);
    return SZ_OK;
}

static sz_status send_values(sz_osc *osc, const sz_route *from, const cJSON *arguments,
                             sz_error *error)
{
    if (cJSON_GetArraySize(arguments) != 1 || !cJSON_IsString(arguments->child))
        return sz_refuse(error, "takes one address, such as /design/lambda");
    if (!sz_port_may_reply(osc->port, from, SZ_REPLY_STATUS))
        return SZ_OK;
    cJSON *messages = NULL;
    const sz_status status = sz_get(osc->hub, arguments->child->valuestring, &messages, error);
    if (status != SZ_OK) {
        sz_error_prefix(error, "%.255s", arguments->child->valuestring);
        return status;
    }
    const cJSON *each = messages->child;
    do
        sz_port_send(osc->port, from, each, 'f');
    while ((each = each->next) && sz_port_may_reply(osc->port, from, SZ_REPLY_STATUS));
    cJSON_Delete(messages);
    return each ? sz_refuse(error, "it matches more than may be sent at once") : SZ_OK;
}

static sz_status subscribe(sz_osc *osc, const sz_route *from, const cJSON *arguments,
                           sz_error *error)
{
    return sz_is_release(arguments) ? SZ_OK : sz_subscribers_add(osc->subscribers, from, error);
}

static sz_status unsubscribe(sz_osc *osc, const sz_route *from, const cJSON *arguments,
                             sz_error *error)
{
    (void)error;
    if (!sz_is_release(arguments))
        sz_subscribers_remove(osc->subscribers, &from->peer);
    return SZ_OK;
}

typedef struct {
    const char *address;
    /* Either may be NULL. A failed check refuses the whole bundle. */
    sz_status (*check)(const cJSON *arguments, sz_error *error);
    sz_status (*serve)(sz_osc *osc, const sz_route *from, const cJSON *arguments, sz_error *error);
} request;

static const request *find_request(const cJSON *message)
{
    static const request requests[] = {
        {"/sync", check_token, start_sync},  {"/status", NULL, send_status},
        {"/get", NULL, send_values},         {"/subscribe", NULL, subscribe},
        {"/unsubscribe", NULL, unsubscribe}, {"/ping", NULL, NULL},
        {"/reply/sender", NULL, NULL},
    };
    for (int i = 0; i < SZ_COUNT(requests); i++)
        if (strcmp(sz_message_address(message), requests[i].address) == 0)
            return &requests[i];
    return NULL;
}

/* Answering a reply that has found its way back here would start an endless exchange. */
static bool is_ignored(const cJSON *message)
{
    const char *address = sz_message_address(message);
    return strcmp(address, "/error") == 0 || strcmp(address, "/synced") == 0 ||
           (strcmp(address, "/status") == 0 &&
            cJSON_IsString(sz_message_arguments(message)->child)) ||
           sz_address_is_ignored(address);
}

/* --- Packets. --- */

static void refuse(sz_osc *osc, const sz_route *from, const char *address, const sz_error *error)
{
    sz_port_send_error(osc->port, from, address, error->text);
    sz_log(SZ_LOG_WARNING, "refused %s from %s: %s", address[0] ? address : "a packet",
           sz_peer_describe(&from->peer).text, error->text);
}

static sz_route reply_route(const sz_osc *osc, const sz_route *sender, const cJSON *messages)
{
    for (const cJSON *each = messages ? messages->child : NULL; each; each = each->next)
        if (strcmp(sz_message_address(each), "/reply/sender") == 0)
            return *sender;
    sz_route route = *sender;
    if (osc->reply_port)
        sz_peer_set_port(&route.peer, osc->reply_port);
    return sz_port_is_itself(osc->port, &route) ? *sender : route;
}

/* Moves the requests to their own list, which leaves the changes. False if one was refused. */
static bool sort_out(sz_osc *osc, const sz_route *from, cJSON *messages, cJSON *requests)
{
    bool sound = true;
    for (cJSON *each = messages->child, *next; each; each = next) {
        next = each->next;
        const request *kind = find_request(each);
        const bool ignored = is_ignored(each);
        if (!kind && !ignored)
            continue;
        cJSON_DetachItemViaPointer(messages, each);
        sz_error error;
        if (ignored) {
            cJSON_Delete(each);
        } else if (kind->check && kind->check(sz_message_arguments(each), &error) != SZ_OK) {
            refuse(osc, from, kind->address, &error);
            cJSON_Delete(each);
            sound = false;
        } else {
            cJSON_AddItemToArray(requests, each);
        }
    }
    return sound;
}

static void apply_changes(sz_osc *osc, const sz_route *from, const sz_datagram *packet,
                          cJSON *messages)
{
    sz_subscribers_drop_echoes(osc->subscribers, from, messages);
    if (!messages->child)
        return;
    const sz_mark before = sz_hub_mark(osc->hub);
    const char *refused;
    sz_error error;
    char sender[sizeof(sz_peer_name) + 8];
    snprintf(sender, sizeof sender, "osc %s", sz_peer_describe(&packet->from.peer).text);
    if (sz_hub_apply_from(osc->hub, sender, packet->time, messages, &refused, &error) == SZ_OK)
        await_write(osc, from, messages, before);
    else
        refuse(osc, from, refused, &error);
}

/* Requests are served after the changes, and also when those are refused, so that a script that
 * waits for /synced is never left waiting. */
static void apply_packet(sz_osc *osc, const sz_datagram *packet)
{
    cJSON *messages = NULL, requests = {.type = cJSON_Array};
    char faulty[SZ_OSC_ADDRESS_SIZE];
    sz_error error;
    const sz_status decoded =
        sz_packet_decode(packet->bytes, packet->size, &messages, faulty, &error);
    const sz_route from = reply_route(osc, &packet->from, messages);
    if (decoded != SZ_OK) {
        refuse(osc, &from, faulty, &error);
        return;
    }
    sz_subscribers_renew(osc->subscribers, &from);
    if (sort_out(osc, &from, messages, &requests))
        apply_changes(osc, &from, packet, messages);
    for (const cJSON *each = requests.child; each; each = each->next) {
        const request *kind = find_request(each);
        if (kind->serve && kind->serve(osc, &from, sz_message_arguments(each), &error) != SZ_OK)
            refuse(osc, &from, kind->address, &error);
    }
    cJSON_Delete(requests.child);
    cJSON_Delete(messages);
}

static void take_packet(void *context, const sz_datagram *packet, sz_mutes mutes)
{
    sz_osc *osc = context;
    if (packet->unreachable)
        sz_subscribers_note_unreachable(osc->subscribers, &packet->from.peer);
    else
        apply_packet(osc, packet);
    sz_hub_end_mutes(osc->hub, mutes);
}

/* Spares most packets a second decoding. */
static bool may_mute(const sz_datagram *packet)
{
    const char *bytes = packet->bytes;
    return packet->size && memchr(bytes, '\0', packet->size) &&
           (bytes[0] == '#' || strstr(bytes, "/mute") || sz_is_pattern(bytes));
}

/* A mute is heard from here on, however much is queued ahead of it. */
static void queue_packet(sz_osc *osc, const sz_datagram *packet)
{
    cJSON *messages = NULL;
    char faulty[SZ_OSC_ADDRESS_SIZE];
    if (may_mute(packet))
        sz_packet_decode(packet->bytes, packet->size, &messages, faulty, NULL);
    const sz_mutes mutes = sz_hub_begin_mutes(osc->hub, messages);
    cJSON_Delete(messages);
    if (!sz_inbox_put(osc->inbox, packet, mutes)) {
        sz_hub_end_mutes(osc->hub, mutes);
        sz_log(SZ_LOG_WARNING, "OSC arrives faster than it can be applied, so some is dropped");
    }
}

/* --- The threads. --- */

static bool answer_sync(sz_osc *osc, const waiting_sync *sync)
{
    sz_error failure;
    if (!sz_hub_reached(osc->hub, sync->mark, &failure) ||
        sz_subscribers_behind(osc->subscribers, &sync->route.peer, sync->mark.revision) ||
        awaits_write(osc, &sync->route, sync->mark))
        return false;
    if (failure.text[0] && !sync->stale_failure) {
        sz_error_prefix(&failure, "the design failed, so the filters stay as they were");
        sz_port_send_error(osc->port, &sync->route, "/sync", failure.text);
    }
    cJSON *message = sz_message_new("/synced", cJSON_CreateDoubleArray(&sync->token, 1));
    const bool short_enough = sync->token >= INT32_MIN && sync->token <= INT32_MAX;
    sz_port_send(osc->port, &sync->route, message, short_enough ? 'i' : 'h');
    cJSON_Delete(message);
    return true;
}

static void answer_syncs(sz_osc *osc)
{
    int kept = 0;
    for (int i = 0; i < osc->sync_count; i++)
        if (!answer_sync(osc, &osc->syncs[i]))
            osc->syncs[kept++] = osc->syncs[i];
    osc->sync_count = kept;
}

static void *receive(void *argument)
{
    sz_osc *osc = argument;
    pthread_setname_np(pthread_self(), "sz-osc-socket");
    struct pollfd events[] = {{.fd = osc->stop.fd, .events = POLLIN},
                              {.fd = sz_port_fd(osc->port), .events = POLLIN}};
    while (!events[0].revents) {
        poll(events, SZ_COUNT(events), -1);
        sz_datagram packet;
        if (sz_port_receive(osc->port, &packet))
            queue_packet(osc, &packet);
    }
    return NULL;
}

static void *serve(void *argument)
{
    sz_osc *osc = argument;
    const sz_wake news = sz_hub_news(osc->hub);
    pthread_setname_np(pthread_self(), "sz-osc");
    struct pollfd events[] = {{.fd = osc->stop.fd, .events = POLLIN},
                              {.fd = sz_inbox_fd(osc->inbox), .events = POLLIN},
                              {.fd = news.fd, .events = POLLIN}};
    double again_at = INFINITY;
    while (!events[0].revents) {
        poll(events, SZ_COUNT(events), sz_poll_timeout(again_at));
        sz_inbox_take(osc->inbox, take_packet, osc);
        sz_wake_clear(news);
        again_at = fmin(sz_hub_wait_for_poses(osc->hub), sz_hub_wait_for_switch(osc->hub));
        again_at = fmin(again_at, sz_subscribers_serve(osc->subscribers));
        report_writes(osc);
        answer_syncs(osc);
    }
    return NULL;
}

static bool start_thread(sz_osc *osc, void *(*run)(void *))
{
    const bool started = pthread_create(&osc->threads[osc->thread_count], NULL, run, osc) == 0;
    osc->thread_count += started;
    return started;
}

sz_status sz_osc_start(sz_hub *hub, sz_port *port, const sz_osc_settings *settings, sz_osc **osc,
                       sz_error *error)
{
    sz_osc *self = calloc(1, sizeof *self);
    if (!self)
        return sz_out_of_memory(error);
    self->hub = hub;
    self->port = port;
    self->reply_port = settings->reply_port;
    self->subscribers = sz_subscribers_new(hub, port, settings->subscription_s);
    self->inbox = sz_inbox_new();
    if (!self->subscribers || !self->inbox || sz_wake_open(&self->stop, NULL) != SZ_OK ||
        !start_thread(self, serve) || !start_thread(self, receive)) {
        sz_osc_stop(self);
        return sz_fail(error, "cannot start the OSC threads");
    }
    *osc = self;
    return SZ_OK;
}

void sz_osc_stop(sz_osc *osc)
{
    if (!osc)
        return;
    if (osc->thread_count)
        sz_wake_raise(osc->stop);
    for (int i = 0; i < osc->thread_count; i++)
        pthread_join(osc->threads[i], NULL);
    sz_wake_close(osc->stop);
    sz_inbox_free(osc->inbox);
    sz_subscribers_free(osc->subscribers);
    free(osc);
}
