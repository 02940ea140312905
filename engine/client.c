#include "engine/client.h"

#include <dlfcn.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "engine/clock.h"

/* JACK2 gives up on a buffer-size callback after 2 s. */
static const double longest_pause_s = 1.5;

/* --- The audio thread. --- */

static uint64_t nanoseconds(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (uint64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

static int process(jack_nframes_t frames, void *argument)
{
    sz_client *client = argument;
    const sz_ports *ports = &client->ports;
    const uint64_t wall = nanoseconds(CLOCK_MONOTONIC), cpu = nanoseconds(CLOCK_THREAD_CPUTIME_ID);
    if (!client->audio_thread)
        client->audio_thread = gettid();
    /* What arrives here is the truth: the buffer-size callback may come early or late. */
    if (!client->paused && atomic_exchange(&client->period, (int)frames) != (int)frames)
        sz_wake_raise(client->wake);

    float *buffers[SZ_MAX_INPUTS + SZ_MAX_SPEAKERS];
    for (int i = 0; i < ports->inputs; i++)
        buffers[i] = jack_port_get_buffer(ports->port[i], frames);
    float **outputs = buffers + ports->inputs;
    for (int i = 0; i < ports->outputs; i++)
        outputs[i] = jack_port_get_buffer(ports->port[ports->inputs + i], frames);
    const unsigned rises = client->gate->rises;
    sz_gate_process(client->gate, (int)frames, (const float *const *)buffers, outputs,
                    ports->outputs);
    if (client->gate->rises != rises)
        sz_wake_raise(client->wake);

    client->cycled_at = wall * 1e-9;
    sz_timing_add(&client->cpu_time, nanoseconds(CLOCK_THREAD_CPUTIME_ID) - cpu);
    sz_timing_add(&client->wall_time, nanoseconds(CLOCK_MONOTONIC) - wall);
    return 0; /* anything else would end the client without a word */
}

/* --- JACK's notification thread. --- */

static void on_shutdown(void *argument)
{
    sz_client *client = argument;
    client->notifying_thread = gettid();
    client->lost = true;
    sz_wake_raise(client->wake);
}

/* jackd runs no cycle until this returns, so a path that is ready by then loses no sample. PipeWire
 * would run on without us, and does not get this callback. */
static int on_period(jack_nframes_t frames, void *argument)
{
    sz_client *client = argument;
    if (client->period == (int)frames || !client->ready_period)
        return 0;
    client->paused = true;
    client->period = (int)frames;
    sz_wake_raise(client->wake);
    const double deadline = sz_now() + longest_pause_s;
    while (client->ready_period != (int)frames && sz_now() < deadline)
        sz_sleep(0.001);
    client->paused = false;
    return 0;
}

static int on_rate(jack_nframes_t rate, void *argument)
{
    sz_client *client = argument;
    client->rate = (int)rate;
    sz_wake_raise(client->wake);
    return 0;
}

static int on_xrun(void *argument)
{
    sz_client *client = argument;
    client->xruns++;
    return 0;
}

static void on_port(jack_port_id_t port, int added, void *argument)
{
    (void)port;
    sz_client *client = argument;
    if (added)
        client->ports_added = true;
    client->graph_changed = true;
    sz_wake_raise(client->wake);
}

static void on_client(const char *name, int added, void *argument)
{
    (void)name, (void)added;
    on_port(0, false, argument);
}

static void on_connection(jack_port_id_t from, jack_port_id_t to, int made, void *argument)
{
    (void)to, (void)made;
    on_port(from, false, argument);
}

/* Every input feeds every output, so each side gets the other's widest range, plus our own. */
static void pass_latency_on(sz_client *client, jack_latency_callback_mode_t mode)
{
    const sz_ports *ports = &client->ports;
    const int count = ports->inputs + ports->outputs;
    const bool from_inputs = mode == JackCaptureLatency;
    jack_latency_range_t widest = {UINT32_MAX, 0};
    for (int i = 0; i < count; i++) {
        if ((i < ports->inputs) != from_inputs || !jack_port_connected(ports->port[i]))
            continue;
        jack_latency_range_t range;
        jack_port_get_latency_range(ports->port[i], mode, &range);
        widest.min = range.min < widest.min ? range.min : widest.min;
        widest.max = range.max > widest.max ? range.max : widest.max;
    }
    if (!from_inputs)
        client->playback_latency = (int)widest.max;
    const int own = client->latency;
    widest.min = (widest.min > widest.max ? 0 : widest.min) + own;
    widest.max += own;
    for (int i = 0; i < count; i++)
        if ((i < ports->inputs) != from_inputs)
            jack_port_set_latency_range(ports->port[i], mode, &widest);
}

static void on_latency(jack_latency_callback_mode_t mode, void *argument)
{
    sz_client *client = argument;
    if (!client->ports.pipewire) {
        pass_latency_on(client, mode);
        return;
    }
    /* pipewire-jack 0.3.65 can deadlock if a latency is set inside this callback. Unlike JACK2, it
     * passes on one that is set later. */
    client->latency_asked = true;
    sz_wake_raise(client->wake);
}

/* --- The owner's thread. --- */

static void say_nothing(const char *text)
{
    (void)text;
}

void sz_client_silence_library(void)
{
    jack_set_error_function(say_nothing);
    jack_set_info_function(say_nothing);
}

static sz_status explain(const sz_client *client, jack_status_t status, sz_error *error)
{
    const char *server = getenv("JACK_DEFAULT_SERVER");
    if (status & JackVersionError)
        return sz_fail(error, "the JACK server and the JACK library are of different versions");
    if (status & JackServerFailed)
        return sz_fail(error, "no JACK server named \"%s\" is running for this user",
                       server ? server : "default");
    /* JACK2 does not tell a name that is taken from other refusals. */
    return sz_fail(error,
                   "the JACK server refused the client: if another is named \"%s\", stop it or set "
                   "audio.client; --verbose tells more",
                   client->name);
}

static sz_status register_ports(sz_client *client, sz_error *error)
{
    sz_ports *ports = &client->ports;
    for (int i = 0; i < ports->inputs + ports->outputs; i++) {
        const bool input = i < ports->inputs;
        char name[sizeof client->inputs->name + 8];
        if (input)
            snprintf(name, sizeof name, "in_%s", client->inputs[i].name);
        else
            snprintf(name, sizeof name, "out_%d", i - ports->inputs + 1);
        ports->port[i] = jack_port_register(ports->client, name, JACK_DEFAULT_AUDIO_TYPE,
                                            input ? JackPortIsInput : JackPortIsOutput, 0);
        if (!ports->port[i])
            return sz_fail(error, "JACK has no room for the port %s: raise jackd's --port-max",
                           name);
    }
    return SZ_OK;
}

/* JACK1 has no such function, so it is looked up and not linked. */
static bool is_pipewire(void)
{
    const char *(*get_version)(void);
    *(void **)&get_version = dlsym(RTLD_DEFAULT, "jack_get_version_string");
    const char *version = get_version ? get_version() : NULL;
    return version && strstr(version, "PipeWire");
}

/* PipeWire ignores JackUseExactName, and shows everyone else the name with a number added. So look
 * for ports under that name, before we have any. */
static sz_status check_name(const sz_client *client, sz_error *error)
{
    const char **ports = jack_get_ports(client->ports.client, NULL, NULL, 0);
    const size_t length = strlen(client->name);
    bool taken = false;
    for (const char **port = ports; port && *port; port++)
        taken |= strncmp(*port, client->name, length) == 0 && (*port)[length] == ':';
    jack_free(ports);
    if (!taken)
        return SZ_OK;
    return sz_fail(error, "another JACK client is named \"%s\": stop it, or set audio.client",
                   client->name);
}

static sz_status activate(sz_client *client, sz_error *error)
{
    jack_client_t *jack = client->ports.client;
    client->lost = client->paused = false;
    client->ready_period = 0;
    client->latency_asked = true;
    client->graph_changed = true;
    client->period = (int)jack_get_buffer_size(jack);
    client->rate = (int)jack_get_sample_rate(jack);
    client->cycled_at = sz_now();
    jack_on_shutdown(jack, on_shutdown, client);
    if (jack_set_process_callback(jack, process, client) ||
        (!client->ports.pipewire && jack_set_buffer_size_callback(jack, on_period, client)) ||
        jack_set_sample_rate_callback(jack, on_rate, client) ||
        jack_set_xrun_callback(jack, on_xrun, client) ||
        jack_set_client_registration_callback(jack, on_client, client) ||
        jack_set_port_registration_callback(jack, on_port, client) ||
        jack_set_port_connect_callback(jack, on_connection, client) ||
        jack_set_latency_callback(jack, on_latency, client) || jack_activate(jack))
        return sz_fail(error, "the JACK server would not activate the client");
    return SZ_OK;
}

sz_status sz_client_open(sz_client *client, sz_error *error)
{
    jack_status_t refusal = 0;
    client->ports.client =
        jack_client_open(client->name, JackNoStartServer | JackUseExactName, &refusal);
    if (!client->ports.client)
        return explain(client, refusal, error);
    client->ports.pipewire = is_pipewire();
    sz_status status = client->ports.pipewire ? check_name(client, error) : SZ_OK;
    if (status == SZ_OK)
        status = register_ports(client, error);
    if (status == SZ_OK)
        status = activate(client, error);
    if (status != SZ_OK)
        sz_client_close(client, false);
    return status;
}

static void *close_jack(void *jack)
{
    jack_client_close(jack);
    return NULL;
}

bool sz_jack_close_for_good(jack_client_t *jack)
{
    jack_deactivate(jack);
    pthread_t thread;
    if (pthread_create(&thread, NULL, close_jack, jack)) {
        close_jack(jack);
        return true;
    }
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += 3;
    return pthread_timedjoin_np(thread, NULL, &deadline) == 0;
}

void sz_client_close(sz_client *client, bool for_good)
{
    /* Closing cancels JACK2's notification thread. If that is still dealing with the server's end
     * it may hold a lock that the closing then waits for without end, so let it finish first. */
    const double deadline = sz_now() + 1;
    while (client->lost && tgkill(getpid(), client->notifying_thread, 0) == 0 &&
           sz_now() < deadline)
        sz_sleep(0.005);
    if (for_good && !client->lost)
        client->abandoned = !sz_jack_close_for_good(client->ports.client);
    else
        jack_client_close(client->ports.client);
    client->ports.client = NULL;
    client->audio_thread = 0;
    sz_gate_abandon(client->gate);
}

void sz_client_report_latency(sz_client *client, int frames)
{
    const bool changed = atomic_exchange(&client->latency, frames) != frames;
    const bool asked = atomic_exchange(&client->latency_asked, false);
    if (client->ports.pipewire && (changed || asked)) {
        pass_latency_on(client, JackCaptureLatency);
        pass_latency_on(client, JackPlaybackLatency);
    } else if (changed) {
        jack_recompute_total_latencies(client->ports.client);
    }
}
