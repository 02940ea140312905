#include "control/live/subscribers.h"

#include <stdlib.h>
#include <string.h>

#include "control/live/echoes.h"
#include "control/live/packet.h"
#include "control/params/address.h"
#include "engine/clock.h"

enum {
    /* All current values are hundreds of packets, more than a client's socket holds at once. */
    BURST_MESSAGES = 32,
    MAX_REMOTES = 3 * SZ_MAX_SUBSCRIBERS
};
static const double burst_gap_s = 0.01, tracked_gap_s = 0.1;
static const double probe_s = 0.5; /* for a computer to answer that a port is closed */
static const double quiet_s =
    60; /* after which a subscriber gives way, as firewalls answer nothing */
static const double last_echo_s = 5;

typedef enum {
    UNSUBSCRIBED, /* kept only to know its echoes */
    WAITING,
    SUBSCRIBED
} standing;

typedef struct {
    sz_route route;
    standing standing;
    bool unreachable;
    double heard_at;
    double
        next_at; /* of the next burst; of the refusal if waiting; of being forgotten if neither */
    sz_echoes *echoes;
    cJSON *backlog;
    uint64_t told_revision, sent_revision; /* 0 before all current values */
    sz_settings told;                      /* what it will know once the backlog has gone out */
} remote;

struct sz_subscribers {
    sz_hub *hub;
    sz_port *port;
    double lifetime_s;
    double token; /* of /subscribed: tells this daemon's subscriptions from another's */
    remote *slots[MAX_REMOTES];
    sz_settings present;
};

sz_subscribers *sz_subscribers_new(sz_hub *hub, sz_port *port, double lifetime_s)
{
    sz_subscribers *subscribers = calloc(1, sizeof *subscribers);
    if (subscribers) {
        subscribers->hub = hub;
        subscribers->port = port;
        subscribers->lifetime_s = lifetime_s;
        subscribers->token = 1 + floor(fmod(sz_now() * 1e9, 999999));
    }
    return subscribers;
}

static void vacate(remote **slot)
{
    if (!*slot)
        return;
    cJSON_Delete((*slot)->backlog);
    sz_echoes_free((*slot)->echoes);
    free(*slot);
    *slot = NULL;
}

void sz_subscribers_free(sz_subscribers *subscribers)
{
    for (int i = 0; subscribers && i < MAX_REMOTES; i++)
        vacate(&subscribers->slots[i]);
    free(subscribers);
}

static remote *find(const sz_subscribers *subscribers, const sz_peer *peer)
{
    for (int i = 0; i < MAX_REMOTES; i++)
        if (subscribers->slots[i] && sz_peer_equal(&subscribers->slots[i]->route.peer, peer))
            return subscribers->slots[i];
    return NULL;
}

/* NULL when every slot has a subscriber or a newcomer, or when out of memory. */
static remote *find_or_add(sz_subscribers *subscribers, const sz_route *route)
{
    remote *known = find(subscribers, &route->peer), **slot = NULL;
    if (known)
        return known;
    for (remote **each = subscribers->slots; each < subscribers->slots + MAX_REMOTES; each++)
        if (!*each || (!slot && (*each)->standing == UNSUBSCRIBED))
            slot = each;
    if (!slot)
        return NULL;
    vacate(slot);
    *slot = calloc(1, sizeof **slot);
    if (!*slot)
        return NULL;
    (*slot)->route = *route;
    (*slot)->echoes = sz_echoes_new();
    if (!(*slot)->echoes)
        vacate(slot);
    return *slot;
}

static void send_notice(sz_subscribers *subscribers, const remote *to, const char *address,
                        cJSON *arguments)
{
    cJSON *message = sz_message_new(address, arguments);
    sz_port_send(subscribers->port, &to->route, message, 'i');
    cJSON_Delete(message);
}

/* --- Joining and leaving. --- */

static void unsubscribe(sz_subscribers *subscribers, remote *who, const char *reason)
{
    if (reason)
        sz_port_send_error(subscribers->port, &who->route, "/subscribe", reason);
    who->standing = UNSUBSCRIBED;
    who->next_at = sz_now() + last_echo_s;
}

static void begin_subscription(sz_subscribers *subscribers, remote *who)
{
    cJSON_Delete(who->backlog);
    who->backlog = NULL;
    who->standing = SUBSCRIBED;
    who->next_at = 0;
    who->told_revision = who->sent_revision = 0;
    send_notice(subscribers, who, "/subscribed", cJSON_CreateDoubleArray(&subscribers->token, 1));
}

/* Gives a newcomer a free place, that of a subscriber that has quit or, once its wait is over, that
 * of the one that has been quiet for longest. */
static void try_to_admit(sz_subscribers *subscribers, remote *newcomer, double now)
{
    int count = 0;
    remote *leaver = NULL;
    for (int i = 0; i < MAX_REMOTES; i++) {
        remote *each = subscribers->slots[i];
        if (!each || each->standing != SUBSCRIBED)
            continue;
        count++;
        if (!leaver || each->unreachable ||
            (!leaver->unreachable && each->heard_at < leaver->heard_at))
            leaver = each;
    }
    const bool over = now >= newcomer->next_at;
    if (count < SZ_MAX_SUBSCRIBERS) {
        begin_subscription(subscribers, newcomer);
    } else if (leaver->unreachable || (over && now > leaver->heard_at + quiet_s)) {
        unsubscribe(subscribers, leaver, "another subscriber needed the place: subscribe again");
        begin_subscription(subscribers, newcomer);
    } else if (over) {
        sz_error full;
        sz_error_set(&full, "there are %d subscribers already", SZ_MAX_SUBSCRIBERS);
        unsubscribe(subscribers, newcomer, full.text);
    }
}

sz_status sz_subscribers_add(sz_subscribers *subscribers, const sz_route *route, sz_error *error)
{
    remote *who = find_or_add(subscribers, route);
    if (!who)
        return sz_refuse(error, "there are %d subscribers already", SZ_MAX_SUBSCRIBERS);
    who->heard_at = sz_now();
    if (who->standing == SUBSCRIBED)
        begin_subscription(subscribers, who);
    if (who->standing != UNSUBSCRIBED)
        return SZ_OK;
    who->standing = WAITING;
    who->sent_revision = 0;
    who->next_at = who->heard_at + probe_s;
    /* An app that was in the background may be listening again, so old reports do not count. */
    for (int i = 0; i < MAX_REMOTES; i++)
        if (subscribers->slots[i])
            subscribers->slots[i]->unreachable = false;
    try_to_admit(subscribers, who, who->heard_at);
    for (int i = 0; who->standing == WAITING && i < MAX_REMOTES; i++)
        if (subscribers->slots[i] && subscribers->slots[i]->standing == SUBSCRIBED)
            send_notice(subscribers, subscribers->slots[i], "/ping", NULL);
    return SZ_OK;
}

void sz_subscribers_remove(sz_subscribers *subscribers, const sz_peer *peer)
{
    remote *who = find(subscribers, peer);
    if (who)
        unsubscribe(subscribers, who, NULL);
}

void sz_subscribers_renew(sz_subscribers *subscribers, const sz_route *route)
{
    remote *who = find(subscribers, &route->peer);
    if (who) {
        who->route = *route;
        who->heard_at = sz_now();
        who->unreachable = false;
    }
}

void sz_subscribers_note_unreachable(sz_subscribers *subscribers, const sz_peer *peer)
{
    remote *who = find(subscribers, peer);
    if (who)
        who->unreachable = true;
}

/* --- What they send back. --- */

void sz_subscribers_drop_echoes(sz_subscribers *subscribers, const sz_route *from, cJSON *messages)
{
    const double now = sz_now();
    remote *who = find(subscribers, &from->peer);
    cJSON *present = NULL;
    bool changed = false;
    if (who && !messages->child)
        sz_echoes_note_request(who->echoes, now);
    for (cJSON *each = messages->child, *next; each; each = next) {
        next = each->next;
        bool echo = strcmp(sz_message_address(each), "/subscribed") == 0;
        if (echo && (who = find_or_add(subscribers, from))) {
            const double token = cJSON_GetNumberValue(sz_message_arguments(each)->child);
            sz_echoes_expect(who->echoes, token == subscribers->token);
            if (who->standing == UNSUBSCRIBED)
                who->next_at = INFINITY;
        } else if (who) {
            if (!present) {
                sz_hub_settings(subscribers->hub, &subscribers->present);
                present = sz_address_changes(NULL, &subscribers->present);
            }
            echo = sz_echoes_recognise(who->echoes, each, changed ? NULL : present, now);
        }
        changed |= !echo;
        if (echo)
            cJSON_Delete(cJSON_DetachItemViaPointer(messages, each));
    }
    cJSON_Delete(present);
}

/* --- What they are sent. --- */

bool sz_subscribers_behind(sz_subscribers *subscribers, const sz_peer *peer, uint64_t revision)
{
    const remote *who = find(subscribers, peer);
    return who && who->standing != UNSUBSCRIBED && who->sent_revision < revision;
}

static void send_burst(sz_subscribers *subscribers, remote *to, double now)
{
    if (!to->backlog) {
        const uint64_t revision = sz_hub_settings(subscribers->hub, &subscribers->present);
        to->backlog =
            sz_address_changes(to->told_revision ? &to->told : NULL, &subscribers->present);
        if (!to->backlog)
            return;
        memcpy(&to->told, &subscribers->present, sizeof to->told);
        to->told_revision = revision;
    }
    for (int i = 0; i < BURST_MESSAGES && to->backlog->child; i++) {
        sz_port_send(subscribers->port, &to->route, to->backlog->child, 'f');
        sz_echoes_note_sent(to->echoes, to->backlog->child, now);
        cJSON_DeleteItemFromArray(to->backlog, 0);
    }
    if (!to->backlog->child) {
        cJSON_Delete(to->backlog);
        to->backlog = NULL;
        to->sent_revision = to->told_revision;
    }
}

/* Tracked moves alone are told less often. */
static double due_at(const remote *who, sz_mark mark)
{
    const bool only_tracked = who->standing == SUBSCRIBED && who->sent_revision && !who->backlog &&
                              who->sent_revision >= mark.edit;
    return who->next_at + (only_tracked ? tracked_gap_s - burst_gap_s : 0);
}

double sz_subscribers_serve(sz_subscribers *subscribers)
{
    const sz_mark mark = sz_hub_mark(subscribers->hub);
    const uint64_t revision = mark.revision;
    const double now = sz_now();
    double again_at = INFINITY;
    for (int i = 0; i < MAX_REMOTES; i++) {
        remote *each = subscribers->slots[i];
        if (!each)
            continue;
        const double expires_at = each->heard_at + subscribers->lifetime_s;
        if (each->standing == WAITING)
            try_to_admit(subscribers, each, now);
        if (each->standing == SUBSCRIBED && now >= expires_at)
            unsubscribe(subscribers, each, "the subscription has expired: subscribe again");
        if (each->standing == UNSUBSCRIBED && now >= each->next_at) {
            vacate(&subscribers->slots[i]);
            continue;
        }
        if (each->standing == SUBSCRIBED && each->sent_revision < revision &&
            now >= due_at(each, mark)) {
            send_burst(subscribers, each, now);
            each->next_at = now + burst_gap_s;
        }
        const bool idle = each->standing == SUBSCRIBED && each->sent_revision >= revision;
        again_at = fmin(again_at, idle ? expires_at : due_at(each, mark));
    }
    return again_at;
}
