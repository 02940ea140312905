#include "tools/measure/rig.h"

#include <math.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/base/maths.h"
#include "dsp/base/memory.h"
#include "dsp/measure/calibrate.h"
#include "engine/clock.h"
#include "tools/measure/tool_jack.h"

enum {
    MAX_PORTS = SZ_MAX_SPEAKERS + 1 /* with a loopback */
};
_Static_assert((int)SZ_MAX_MICROPHONES < MAX_PORTS, "both sides have room for a loopback");

static const double STOP_SECONDS = 0.02;
/* From a client's first port to its last, and from there to its start. */
static const double STARTING_SECONDS = 2;

typedef struct {
    int count;
    jack_port_t *port[MAX_PORTS];
    char peer[MAX_PORTS][SZ_PORT_NAME_SIZE]; /* empty for none */
} port_list;

struct sz_rig {
    sz_tool_jack *jack;
    double rate, wait_seconds;
    double elapsed; /* frames; the audio thread's */
    port_list outputs, inputs;
    int capacity;
    /* The audio thread owns all that follows while `playing` is true, and the caller otherwise. */
    atomic_bool playing;
    sz_take take;
    float *signal, *recording; /* [capacity] and [inputs][capacity] */
    double start;              /* of the take, as `elapsed` counts */
    int position, clipped;
    float level; /* 1, until a stop fades it to 0 */
};

/* --- The audio thread. --- */

static void record(sz_rig *rig, int period, int count)
{
    for (int input = 0; input < rig->inputs.count; input++) {
        const float *from = jack_port_get_buffer(rig->inputs.port[input], period);
        float *to = rig->recording + (size_t)input * rig->capacity + rig->position;
        bool clipped = false;
        for (int n = 0; n < count; n++) {
            to[n] = from[n];
            clipped |= !(fabsf(from[n]) < SZ_CLIPPED);
        }
        if (clipped && rig->clipped < 0)
            rig->clipped = input;
    }
}

static void play(sz_rig *rig, int period, int count)
{
    const sz_take *take = &rig->take;
    const bool stopping = rig->clipped >= 0 || sz_interrupted();
    const float fall = stopping ? (float)(1 / (STOP_SECONDS * rig->rate)) : 0;
    const int sounding = sz_min(count, take->signal_frames - rig->position);
    for (int i = 0; i < 2; i++) {
        if (take->gain[i] == 0)
            continue;
        float *to = jack_port_get_buffer(rig->outputs.port[take->output[i]], period);
        for (int n = 0; n < sounding; n++)
            to[n] =
                take->gain[i] * fmaxf(rig->level - fall * n, 0) * rig->signal[rig->position + n];
    }
    rig->level -= fall * count;
}

static void process(void *context, int period)
{
    sz_rig *rig = context;
    for (int i = 0; i < rig->outputs.count; i++)
        memset(jack_port_get_buffer(rig->outputs.port[i], period), 0, period * sizeof(float));
    rig->elapsed += period;
    if (!rig->playing)
        return;
    if (rig->position == 0)
        rig->start = rig->elapsed - period;
    /* One period of silence follows a stop, so that the fade is out before the client closes. */
    const int count = rig->level > 0 ? sz_min(period, rig->take.frames - rig->position) : 0;
    record(rig, period, count);
    play(rig, period, count);
    rig->position += count;
    if (count == 0 || rig->position == rig->take.frames) {
        rig->playing = false;
        sz_tool_jack_wake(rig->jack);
    }
}

/* --- The caller's thread. --- */

sz_status sz_rig_open(const char *client, double wait_seconds, sz_rig **rig, sz_error *error)
{
    *rig = calloc(1, sizeof **rig);
    if (!*rig)
        return sz_out_of_memory(error);
    (*rig)->wait_seconds = wait_seconds;
    const sz_status status =
        sz_tool_jack_open(client, fmin(wait_seconds, SZ_SERVER_WAIT_SECONDS), &(*rig)->jack, error);
    if (status == SZ_OK)
        (*rig)->rate = jack_get_sample_rate(sz_tool_jack_client((*rig)->jack));
    return status;
}

void sz_rig_close(sz_rig *rig)
{
    if (!rig || !sz_tool_jack_close(rig->jack))
        return;
    free(rig->signal);
    free(rig->recording);
    free(rig);
}

double sz_rig_rate(const sz_rig *rig)
{
    return rig->rate;
}

int sz_rig_period(const sz_rig *rig)
{
    return (int)jack_get_buffer_size(sz_tool_jack_client(rig->jack));
}

double sz_rig_wait_seconds(const sz_rig *rig)
{
    return rig->wait_seconds;
}

static bool client_has_ports(jack_client_t *client, const char *port)
{
    const char **all = jack_get_ports(client, NULL, NULL, 0);
    bool found = false;
    for (int i = 0; all && all[i]; i++)
        found |= !strncmp(all[i], port, strcspn(port, ":") + 1);
    jack_free((void *)all);
    return found;
}

static const jack_port_t *await_port(const sz_rig *rig, const char *name)
{
    jack_client_t *client = sz_tool_jack_client(rig->jack);
    const jack_port_t *port = NULL;
    double deadline = sz_now() + rig->wait_seconds;
    for (int tries = 0;
         !(port = jack_port_by_name(client, name)) && sz_now() < deadline && !sz_interrupted();
         tries++) {
        if (client_has_ports(client, name))
            deadline = fmin(deadline, sz_now() + STARTING_SECONDS);
        else if (tries == 0)
            fprintf(stderr, "waiting up to %g s for the port %s\n", rig->wait_seconds, name);
        sz_sleep(0.05);
    }
    return port;
}

static sz_status add_port(sz_rig *rig, bool output, const char *peer, sz_error *error)
{
    port_list *list = output ? &rig->outputs : &rig->inputs;
    if (peer) {
        const jack_port_t *other = await_port(rig, peer);
        if (sz_interrupted())
            return sz_fail(error, "interrupted");
        if (!other)
            return sz_refuse(error, "JACK has no port \"%s\"; jack_lsp lists them", peer);
        if (!(jack_port_flags(other) & (output ? JackPortIsInput : JackPortIsOutput)))
            return sz_refuse(error, "the port \"%s\" cannot be %s", peer,
                             output ? "played to" : "recorded from");
        for (int i = 0; i < list->count; i++)
            if (!strcmp(list->peer[i], jack_port_name(other)))
                return sz_refuse(error, "the port \"%s\" is named twice", peer);
        snprintf(list->peer[list->count], SZ_PORT_NAME_SIZE, "%s", jack_port_name(other));
    }
    const int index = list->count++;
    return sz_tool_jack_port(rig->jack, output ? "out_" : "in_", index + 1, output,
                             &list->port[index], error);
}

sz_status sz_rig_add_output(sz_rig *rig, const char *peer, sz_error *error)
{
    return add_port(rig, true, peer, error);
}

sz_status sz_rig_add_input(sz_rig *rig, const char *peer, sz_error *error)
{
    return add_port(rig, false, peer, error);
}

static sz_status connect_all(const sz_rig *rig, const port_list *list, sz_error *error)
{
    const bool output = list == &rig->outputs;
    for (int i = 0; i < list->count; i++) {
        const char *own = jack_port_name(list->port[i]), *peer = list->peer[i];
        const double deadline = sz_now() + fmin(rig->wait_seconds, STARTING_SECONDS);
        /* A server that forbids connecting may still report success. */
        while (peer[0] && !jack_port_connected_to(list->port[i], peer)) {
            const bool taken = !jack_connect(sz_tool_jack_client(rig->jack), output ? own : peer,
                                             output ? peer : own);
            if (taken && jack_port_connected_to(list->port[i], peer))
                break;
            if (sz_now() >= deadline)
                return sz_fail(error, "JACK would not connect %s with %s", own, peer);
            sz_sleep(0.05);
        }
    }
    return SZ_OK;
}

static sz_status check_connected(const port_list *list, sz_error *error)
{
    for (int i = 0; i < list->count; i++)
        if (list->peer[i][0] && !jack_port_connected(list->port[i]))
            return sz_fail(error, "the connection with %s has gone", list->peer[i]);
    return SZ_OK;
}

sz_status sz_rig_start(sz_rig *rig, int frames, sz_error *error)
{
    rig->capacity = frames;
    rig->signal = sz_alloc(frames, sizeof(float));
    rig->recording = sz_alloc((size_t)frames * sz_max(rig->inputs.count, 1), sizeof(float));
    if (!rig->signal || !rig->recording)
        return sz_out_of_memory(error);
    sz_status status = sz_tool_jack_start(rig->jack, process, rig, error);
    if (status == SZ_OK)
        status = connect_all(rig, &rig->outputs, error);
    return status == SZ_OK ? connect_all(rig, &rig->inputs, error) : status;
}

sz_status sz_rig_take(sz_rig *rig, const sz_take *take, sz_take_result *result, sz_error *error)
{
    if (sz_interrupted())
        return sz_fail(error, "interrupted");
    /* A copy, since after a hang the audio thread may outlive the caller's signal. */
    if (take->signal_frames)
        memcpy(rig->signal, take->signal, take->signal_frames * sizeof(float));
    rig->take = *take;
    rig->position = 0;
    rig->clipped = -1;
    rig->level = 1;
    const unsigned breaks = sz_tool_jack_breaks(rig->jack);
    rig->playing = true;

    sz_status status = SZ_OK;
    while (status == SZ_OK && rig->playing)
        status = sz_tool_jack_wait(rig->jack, error);
    if (status != SZ_OK)
        return status;
    if (sz_interrupted())
        return sz_fail(error, "interrupted");
    *result = (sz_take_result){sz_tool_jack_breaks(rig->jack) != breaks,
                               rig->clipped,
                               {rig->recording, rig->capacity, rig->start}};
    status = check_connected(&rig->outputs, error);
    return status == SZ_OK ? check_connected(&rig->inputs, error) : status;
}
