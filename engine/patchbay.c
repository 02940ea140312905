#include "engine/patchbay.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "engine/clock.h"
#include "engine/log.h"

enum {
    MAX_CABLES = 4096,
    PORT_NAME_SIZE = 384
};

/* A server that is going down takes connections with it. Only one that is still there this much
 * later shows that somebody meant to remove them. */
static const double doubt_s = 0.5;

typedef struct {
    int own; /* an index into sz_ports.port */
    char peer[PORT_NAME_SIZE];
    bool configured;
    bool hardware;
    bool made;      /* on this server; otherwise it is made as soon as the peer appears */
    bool confirmed; /* by the graph, since it was made: `jackd -a e` only says that it was */
    bool refused;
    bool seen;        /* in the latest look at the graph */
    double missed_at; /* when it was first found gone, or 0 */
} cable;

struct sz_patchbay {
    int reported_missing;
    bool accepted; /* this server has accepted a request for a connection */
    int count;
    cable cables[MAX_CABLES];
};

sz_patchbay *sz_patchbay_new(const sz_patch_settings *settings, int inputs, int outputs)
{
    sz_patchbay *patchbay = calloc(1, sizeof *patchbay);
    for (int i = 0; patchbay && settings->connect[0] && i < outputs; i++) {
        cable *added = &patchbay->cables[patchbay->count++];
        *added = (cable){.own = inputs + i, .configured = true};
        snprintf(added->peer, sizeof added->peer, "%s%d", settings->connect,
                 i < settings->output_map_count ? settings->output_map[i]
                                                : settings->connect_first + i);
    }
    return patchbay;
}

void sz_patchbay_free(sz_patchbay *patchbay)
{
    free(patchbay);
}

static cable *find_or_add(sz_patchbay *patchbay, int own, const char *peer)
{
    for (int i = 0; i < patchbay->count; i++)
        if (patchbay->cables[i].own == own && strcmp(patchbay->cables[i].peer, peer) == 0)
            return &patchbay->cables[i];
    if (patchbay->count == MAX_CABLES || strlen(peer) >= PORT_NAME_SIZE)
        return NULL;
    cable *added = &patchbay->cables[patchbay->count++];
    *added = (cable){.own = own};
    snprintf(added->peer, sizeof added->peer, "%s", peer);
    return added;
}

static void learn(sz_patchbay *patchbay, const sz_ports *ports, int own)
{
    const char **peers = jack_port_get_all_connections(ports->client, ports->port[own]);
    for (const char **name = peers; name && *name; name++) {
        cable *found = find_or_add(patchbay, own, *name);
        if (!found)
            continue;
        if (!found->made) {
            const jack_port_t *peer = jack_port_by_name(ports->client, *name);
            found->hardware = peer && jack_port_flags(peer) & JackPortIsPhysical;
        }
        found->made = found->confirmed = found->seen = true;
        found->refused = false;
        found->missed_at = 0;
    }
    jack_free(peers);
}

/* JACK2 looks for a port by reading through the graph that it shares with us, and a search that
 * fails makes 64 MB of it resident. So where failing is usual, the server is asked in its place. */

/* Tells whether the server accepted the request. */
static bool plug_in(cable *wanted, const sz_ports *ports)
{
    if (ports->pipewire && !jack_port_by_name(ports->client, wanted->peer))
        return false;
    const char *own = jack_port_name(ports->port[wanted->own]);
    const int result = wanted->own < ports->inputs ? jack_connect(ports->client, wanted->peer, own)
                                                   : jack_connect(ports->client, own, wanted->peer);
    const jack_port_t *peer =
        result == 0 || result == EEXIST ? jack_port_by_name(ports->client, wanted->peer) : NULL;
    if (!peer)
        return false;
    wanted->made = true;
    wanted->confirmed = false;
    wanted->hardware = jack_port_flags(peer) & JackPortIsPhysical;
    /* The config may have used an alias, but the graph lists real names. */
    snprintf(wanted->peer, sizeof wanted->peer, "%s", jack_port_name(peer));
    return result == 0;
}

static bool program_is_there(const sz_ports *ports, const char *peer)
{
    char name[PORT_NAME_SIZE];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(peer, ":"), peer);
    char *uuid = jack_get_uuid_for_client_name(ports->client, name);
    const bool there = uuid;
    jack_free(uuid);
    return there;
}

/* Deals with a cable that was made, and that the graph lacks. False when it is to be forgotten. */
static bool is_still_wanted(cable *absent, const sz_ports *ports, bool *unsettled)
{
    /* A sound card that comes back is still wired to the same loudspeakers. A program that comes
     * back may be meant for something else. */
    const bool lasting = absent->configured || absent->hardware;
    const bool there = lasting || ports->pipewire
                           ? jack_port_by_name(ports->client, absent->peer) != NULL
                           : program_is_there(ports, absent->peer);
    if (!there) {
        absent->made = absent->refused = false;
        absent->missed_at = 0;
        return lasting;
    }
    if (absent->missed_at == 0)
        absent->missed_at = sz_now();
    *unsettled = true;
    if (sz_now() - absent->missed_at < doubt_s)
        return true;
    absent->made = false;
    absent->missed_at = 0;
    absent->refused = !absent->confirmed;
    return absent->refused;
}

/* JACK2 gives one answer for a port that is missing and for a connection that it forbids. Only a
 * server that has accepted nothing is worth the search that tells them apart. */
static void find_refusals(sz_patchbay *patchbay, const sz_ports *ports)
{
    if (patchbay->accepted && !ports->pipewire)
        return;
    for (cable *each = patchbay->cables; each < patchbay->cables + patchbay->count; each++)
        if (!each->made)
            each->refused = (ports->pipewire || program_is_there(ports, each->peer)) &&
                            jack_port_by_name(ports->client, each->peer);
}

static void report_missing(sz_patchbay *patchbay, int missing, const cable *first, int outputs)
{
    if (missing == patchbay->reported_missing)
        return;
    patchbay->reported_missing = missing;
    if (first)
        sz_log(SZ_LOG_WARNING,
               "too few playback ports: %d of %d loudspeakers are not connected, starting with "
               "the one for %s; they will be when their ports appear",
               missing, outputs, first->peer);
    else
        sz_log(SZ_LOG_INFO, "the missing playback ports are now connected");
}

static void count_cables(sz_patchbay *patchbay, const sz_ports *ports, sz_patch_state *state)
{
    bool connected[SZ_MAX_SPEAKERS] = {0};
    const cable *first_missing = NULL;
    for (const cable *each = patchbay->cables; each < patchbay->cables + patchbay->count; each++) {
        const bool made = each->made && !each->refused;
        state->connections += made;
        state->refused += each->refused;
        state->unsettled |= each->made && !each->confirmed;
        if (made && each->own >= ports->inputs)
            connected[each->own - ports->inputs] = true;
        if (each->configured && !each->made && !each->refused && state->missing_ports++ == 0)
            first_missing = each;
    }
    for (int output = 0; output < ports->outputs; output++)
        state->connected_outputs += connected[output];
    report_missing(patchbay, state->missing_ports, first_missing, ports->outputs);
}

sz_patch_state sz_patchbay_tend(sz_patchbay *patchbay, const sz_ports *ports, bool new_ports)
{
    for (int i = 0; i < patchbay->count; i++)
        patchbay->cables[i].seen = false;
    for (int own = 0; own < ports->inputs + ports->outputs; own++)
        learn(patchbay, ports, own);

    sz_patch_state state = {0};
    int kept = 0;
    for (int i = 0; i < patchbay->count; i++) {
        cable *each = &patchbay->cables[kept];
        *each = patchbay->cables[i];
        if (each->made && !each->seen && !is_still_wanted(each, ports, &state.unsettled))
            continue;
        if (!each->made && new_ports)
            patchbay->accepted |= plug_in(each, ports);
        kept++;
    }
    patchbay->count = kept;
    if (new_ports)
        find_refusals(patchbay, ports);
    count_cables(patchbay, ports, &state);
    return state;
}

void sz_patchbay_reset(sz_patchbay *patchbay)
{
    for (int i = 0; i < patchbay->count; i++) {
        patchbay->cables[i].made = patchbay->cables[i].refused = false;
        patchbay->cables[i].missed_at = 0;
    }
    patchbay->reported_missing = 0;
    patchbay->accepted = false;
}
