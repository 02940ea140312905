#include "engine/link.h"

#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "engine/client.h"
#include "engine/clock.h"
#include "engine/log.h"

/* A server that has just gone is often back at once, so the first tries come quickly. */
static const double first_retry_s = 0.05, last_retry_s = 0.5;
static const double tick_s = 1, second_look_s = 0.2, xrun_report_s = 60, slow_open_s = 3;

struct sz_link {
    sz_player *player;
    sz_redesign *redesign;
    pthread_t thread;
    bool running;
    atomic_bool stopping;
    _Atomic double opening_since, closing_since; /* or 0 */
    sz_client client;

    /* The link thread's own. */
    sz_patchbay *patchbay;
    sz_link_state draft;
    int period, rate;
    double offline_rate; /* to design for until a server tells its own; then 0 */
    double look_at, plug_at, xruns_reported_at;
    uint64_t xruns_reported, visits;
    char programme_names[SZ_MAX_INPUTS][SZ_NAME_SIZE];
    unsigned rises_reported[SZ_MAX_INPUTS];

    pthread_mutex_t lock;
    sz_link_state state;
};

static void publish(sz_link *link)
{
    pthread_mutex_lock(&link->lock);
    link->state = link->draft;
    pthread_mutex_unlock(&link->lock);
}

static void follow_format(sz_link *link)
{
    const int period = link->client.period, rate = link->client.rate;
    if (period == link->period && rate == link->rate)
        return;
    sz_log(SZ_LOG_INFO, "JACK runs at %d Hz with a period of %d frames", rate, period);
    sz_player_set_format(link->player, period, rate, link->client.paused);
    link->client.ready_period = period;
    sz_redesign_set_rate(link->redesign, rate);
    sz_timing_clear(&link->client.cpu_time);
    sz_timing_clear(&link->client.wall_time);
    link->offline_rate = 0;
    link->period = period;
    link->rate = rate;
}

static void follow_graph(sz_link *link)
{
    const bool changed = atomic_exchange(&link->client.graph_changed, false);
    if (!changed && sz_now() < link->look_at)
        return;
    /* Ports come in bursts, so try them a moment after the first. The graph may never rest. */
    const bool new_ports = link->period == 0 || sz_now() >= link->plug_at;
    if (new_ports || isinf(link->plug_at))
        link->plug_at =
            atomic_exchange(&link->client.ports_added, false) ? sz_now() + second_look_s : INFINITY;
    const sz_patch_state patch = sz_patchbay_tend(link->patchbay, &link->client.ports, new_ports);
    link->draft.connections = patch.connections;
    link->draft.missing_ports = patch.missing_ports;
    link->draft.refused_connections = patch.refused;
    link->draft.connected_outputs = patch.connected_outputs;
    /* A notification can arrive before the graph shows what it announces. */
    link->look_at =
        fmin(link->plug_at, changed || patch.unsettled ? sz_now() + second_look_s : INFINITY);
}

/* Between two audio paths it stays as it was. */
static int present_latency(sz_link *link)
{
    sz_player_state player;
    sz_player_read(link->player, &player);
    return player.sounding ? player.latency : link->client.latency;
}

static void report_xruns(sz_link *link)
{
    const uint64_t xruns = link->client.xruns;
    if (xruns == link->xruns_reported || sz_now() < link->xruns_reported_at + xrun_report_s)
        return;
    sz_log(SZ_LOG_WARNING, "JACK reported xruns: %llu new, %llu in all",
           (unsigned long long)(xruns - link->xruns_reported), (unsigned long long)xruns);
    link->xruns_reported = xruns;
    link->xruns_reported_at = sz_now();
}

static void report_rises(sz_link *link)
{
    sz_player_state player;
    sz_player_read(link->player, &player);
    for (int input = 0; input < link->client.ports.inputs; input++) {
        const sz_input *which = &link->client.inputs[input];
        if (which->channel || player.meters.rises[input] <= link->rises_reported[input])
            continue;
        link->rises_reported[input] = player.meters.rises[input];
        sz_log(SZ_LOG_WARNING, "new filters make %s %.0f dB louder, so it rises over a second",
               link->programme_names[which->programme], player.meters.rise_db[input]);
    }
}

/* Asks the kernel: JACK says what it asked for, not what it was given. */
static void read_scheduling(const sz_link *link, sz_audio_thread_state *state)
{
    const pid_t thread = link->client.audio_thread;
    struct sched_param parameters;
    if (!thread || sched_getparam(thread, &parameters))
        return;
    const int policy = sched_getscheduler(thread) & ~SCHED_RESET_ON_FORK;
    state->scheduling = policy == SCHED_FIFO ? "fifo" : policy == SCHED_RR ? "rr" : "other";
    state->priority = parameters.sched_priority;
}

static void warn(sz_link *link, sz_warning warning, bool holds)
{
    if (holds && !link->draft.warnings[warning])
        sz_log(SZ_LOG_WARNING, "%s", sz_warning_text(warning));
    link->draft.warnings[warning] = holds;
}

static void review_warnings(sz_link *link)
{
    sz_link_state *draft = &link->draft;
    sz_player_state player;
    sz_audio_thread_state thread = {0};
    sz_player_read(link->player, &player);
    read_scheduling(link, &thread);
    warn(link, SZ_WARNING_NO_OUTPUT, draft->connected_outputs == 0);
    warn(link, SZ_WARNING_REFUSED_CONNECTIONS, draft->refused_connections > 0);
    warn(link, SZ_WARNING_NO_REAL_TIME, thread.scheduling && thread.priority == 0);
    if (player.sounding)
        warn(link, SZ_WARNING_MEMORY_NOT_LOCKED, !player.memory_locked);
    /* The patchbay logs this one, with the ports' names. */
    draft->warnings[SZ_WARNING_MISSING_PORTS] = draft->missing_ports > 0;
}

static void stay(sz_link *link)
{
    sz_log(SZ_LOG_INFO, "connected to JACK as \"%s\"",
           jack_get_client_name(link->client.ports.client));
    link->draft = (sz_link_state){.connected = true, .reconnections = link->visits++};
    publish(link);
    while (!link->stopping && !link->client.lost) {
        /* A server that waits for us answers nothing else. */
        if (link->client.paused)
            follow_format(link);
        /* Connections come first, so that the fade-in is heard. */
        follow_graph(link);
        link->draft.dsp_load = jack_cpu_load(link->client.ports.client);
        publish(link);
        follow_format(link);
        review_warnings(link);
        publish(link);
        sz_client_report_latency(&link->client, present_latency(link));
        report_xruns(link);
        report_rises(link);
        sz_wake_wait(link->client.wake, fmin(link->look_at, sz_now() + tick_s));
    }
}

static void leave(sz_link *link)
{
    link->draft = (sz_link_state){.reconnections = link->draft.reconnections};
    if (link->client.lost) {
        sz_error_set(&link->draft.problem, "the JACK server has gone");
        sz_log(SZ_LOG_WARNING, "the JACK server has gone; the scene and its connections are kept");
    }
    publish(link);
    link->closing_since = sz_now();
    sz_client_close(&link->client, link->stopping);
    link->closing_since = 0;
    link->period = link->rate = 0;
    sz_player_set_format(link->player, 0, 0, false);
    sz_patchbay_reset(link->patchbay);
}

static void note_problem(sz_link *link, const sz_error *problem)
{
    if (strcmp(problem->text, link->draft.problem.text) != 0)
        sz_log(SZ_LOG_WARNING, "waiting for JACK: %s", problem->text);
    link->draft.problem = *problem;
    publish(link);
    if (link->offline_rate > 0)
        sz_redesign_set_rate(link->redesign, link->offline_rate);
}

static void *run(void *argument)
{
    sz_link *link = argument;
    pthread_setname_np(pthread_self(), "sz-jack");
    double retry_s = first_retry_s;
    while (!link->stopping) {
        sz_error problem;
        link->opening_since = sz_now();
        const sz_status status = sz_client_open(&link->client, &problem);
        link->opening_since = 0;
        if (status == SZ_OK) {
            stay(link);
            leave(link);
            retry_s = first_retry_s;
        } else {
            note_problem(link, &problem);
            sz_wake_wait(link->client.wake, sz_now() + retry_s);
            retry_s = fmin(retry_s * 1.2, last_retry_s);
        }
    }
    return NULL;
}

sz_link *sz_link_new(const sz_patch_settings *patch, const sz_scene *scene)
{
    sz_link *link = calloc(1, sizeof *link);
    if (!link)
        return NULL;
    pthread_mutex_init(&link->lock, NULL);
    link->offline_rate = scene->rate;
    link->xruns_reported_at = -INFINITY;
    sz_error_set(&link->state.problem, "connecting to JACK");

    sz_client *client = &link->client;
    snprintf(client->name, sizeof client->name, "%s", patch->client);
    client->ports.inputs = sz_scene_inputs(scene);
    client->ports.outputs = scene->array.count;
    for (int input = 0; input < client->ports.inputs; input++)
        client->inputs[input] = sz_scene_input(scene, input);
    for (int i = 0; i < scene->programme_count; i++)
        memcpy(link->programme_names[i], scene->programmes[i].name, SZ_NAME_SIZE);
    link->patchbay = sz_patchbay_new(patch, client->ports.inputs, scene->array.count);
    if (!link->patchbay || sz_wake_open(&client->wake, NULL) != SZ_OK) {
        sz_link_free(link);
        return NULL;
    }
    return link;
}

sz_status sz_link_start(sz_link *link, sz_player *player, sz_redesign *redesign, sz_error *error)
{
    link->player = player;
    link->redesign = redesign;
    link->client.gate = sz_player_gate(player);
    link->running = pthread_create(&link->thread, NULL, run, link) == 0;
    return link->running ? SZ_OK : sz_fail(error, "cannot start the JACK thread");
}

void sz_link_free(sz_link *link)
{
    if (!link)
        return;
    if (link->running) {
        link->stopping = true;
        sz_wake_raise(link->client.wake);
        pthread_join(link->thread, NULL);
    }
    if (link->client.abandoned)
        return;
    sz_wake_close(link->client.wake);
    sz_patchbay_free(link->patchbay);
    pthread_mutex_destroy(&link->lock);
    free(link);
}

void sz_link_latency_may_have_changed(sz_link *link)
{
    if (present_latency(link) != link->client.latency)
        sz_wake_raise(link->client.wake);
}

void sz_link_read(sz_link *link, sz_link_state *state)
{
    pthread_mutex_lock(&link->lock);
    *state = link->state;
    pthread_mutex_unlock(&link->lock);
    const double opening_since = link->opening_since, closing_since = link->closing_since;
    if (!state->connected && opening_since > 0 && sz_now() > opening_since + slow_open_s)
        sz_error_set(&state->problem,
                     "JACK does not answer: the server is frozen, or a JACK program that was "
                     "killed has left /dev/shm/jack_db-%u locked",
                     getuid());
    state->xruns = link->client.xruns;
    state->playback_latency = link->client.playback_latency;
    state->unheard_s = state->connected ? sz_now() - link->client.cycled_at : 0;
    state->closing_s = closing_since > 0 ? sz_now() - closing_since : 0;
}

void sz_link_read_audio_thread(sz_link *link, sz_audio_thread_state *state)
{
    *state = (sz_audio_thread_state){.cpu_time = sz_timing_percentiles(&link->client.cpu_time),
                                     .wall_time = sz_timing_percentiles(&link->client.wall_time)};
    read_scheduling(link, state);
}
