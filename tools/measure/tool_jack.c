#include "tools/measure/tool_jack.h"

#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

#include "dsp/base/memory.h"
#include "engine/client.h"
#include "engine/clock.h"
#include "engine/wake.h"

enum {
    WAIT_MS = 50,
    STALL_SECONDS = 15
};

struct sz_tool_jack {
    jack_client_t *client;
    void (*process)(void *context, int frames);
    void *context;
    sz_wake wake;
    atomic_bool lost;
    atomic_uint breaks, cycles;
    jack_nframes_t last_start, last_period; /* the audio thread's */
    unsigned seen_cycles, idle_waits;       /* the waiting thread's */
};

static atomic_bool interrupted;

bool sz_interrupted(void)
{
    return interrupted;
}

static void on_signal(int number)
{
    (void)number;
    interrupted = true;
}

/* Ctrl-Z is among them because a suspended client's last period would repeat as a loud buzz. */
static void catch_signals(void)
{
    const int numbers[] = {SIGINT, SIGTERM, SIGTSTP};
    const struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    for (int i = 0; i < SZ_COUNT(numbers); i++)
        sigaction(numbers[i], &action, NULL);
    /* Under nohup it is ignored, and stays so. */
    if (signal(SIGHUP, SIG_IGN) != SIG_IGN)
        sigaction(SIGHUP, &action, NULL);
    signal(SIGPIPE, SIG_IGN);
}

static void on_shutdown(void *argument)
{
    sz_tool_jack *jack = argument;
    jack->lost = true;
    sz_wake_raise(jack->wake);
}

static int on_xrun(void *argument)
{
    sz_tool_jack *jack = argument;
    jack->breaks++;
    return 0;
}

static int on_process(jack_nframes_t frames, void *argument)
{
    sz_tool_jack *jack = argument;
    /* The server's clock stands still in freewheel. */
    const jack_nframes_t start = jack_last_frame_time(jack->client),
                         step = start - jack->last_start;
    if (jack->last_period && (frames != jack->last_period || (step != 0 && step != frames)))
        jack->breaks++;
    jack->last_start = start;
    jack->last_period = frames;
    jack->process(jack->context, (int)frames);
    jack->cycles++;
    return 0;
}

sz_status sz_tool_jack_open(const char *name, double wait_seconds, sz_tool_jack **jack,
                            sz_error *error)
{
    *jack = NULL;
    catch_signals();
    sz_client_silence_library();
    /* Without JackUseExactName, a name in use is told apart from other faults. */
    jack_status_t how = 0;
    jack_client_t *client = NULL;
    const double deadline = sz_now() + wait_seconds;
    while (!(client = jack_client_open(name, JackNoStartServer, &how)) && sz_now() < deadline &&
           !interrupted)
        sz_sleep(0.2);
    if (!client) {
        const char *server = getenv("JACK_DEFAULT_SERVER");
        return how & JackServerFailed
                   ? sz_fail(error, "the JACK server \"%s\" is not running for this user",
                             server ? server : "default")
                   : sz_fail(error, "JACK refused a client named \"%s\"", name);
    }
    if (how & JackNameNotUnique) {
        sz_jack_close_for_good(client);
        return sz_fail(error, "a JACK client named \"%s\" is already running", name);
    }
    *jack = calloc(1, sizeof **jack);
    if (!*jack) {
        sz_jack_close_for_good(client);
        return sz_out_of_memory(error);
    }
    (*jack)->client = client;
    const sz_status status = sz_wake_open(&(*jack)->wake, error);
    if (status != SZ_OK)
        return status;
    jack_on_shutdown(client, on_shutdown, *jack);
    jack_set_xrun_callback(client, on_xrun, *jack);
    return SZ_OK;
}

bool sz_tool_jack_close(sz_tool_jack *jack)
{
    if (!jack)
        return true;
    if (jack->lost || !sz_jack_close_for_good(jack->client))
        return false;
    sz_wake_close(jack->wake);
    free(jack);
    return true;
}

jack_client_t *sz_tool_jack_client(const sz_tool_jack *jack)
{
    return jack->client;
}

sz_status sz_tool_jack_port(sz_tool_jack *jack, const char *stem, int number, bool output,
                            jack_port_t **port, sz_error *error)
{
    char name[64];
    snprintf(name, sizeof name, "%s%.0d", stem, number);
    *port = jack_port_register(jack->client, name, JACK_DEFAULT_AUDIO_TYPE,
                               output ? JackPortIsOutput : JackPortIsInput, 0);
    return *port
               ? SZ_OK
               : sz_fail(error, "JACK has no room for the port %s; raise jackd's --port-max", name);
}

sz_status sz_tool_jack_start(sz_tool_jack *jack, void (*process)(void *context, int frames),
                             void *context, sz_error *error)
{
    jack->process = process;
    jack->context = context;
    if (jack_set_process_callback(jack->client, on_process, jack) != 0 ||
        jack_activate(jack->client) != 0)
        return sz_fail(error, "JACK would not start the client");
    return SZ_OK;
}

sz_status sz_tool_jack_wait(sz_tool_jack *jack, sz_error *error)
{
    sz_wake_wait(jack->wake, sz_now() + WAIT_MS / 1000.0);
    if (jack->lost)
        return sz_fail(error, "the JACK server has stopped");

    const unsigned cycles = jack->cycles;
    jack->idle_waits = cycles == jack->seen_cycles ? jack->idle_waits + 1 : 0;
    jack->seen_cycles = cycles;
    if (jack->idle_waits < STALL_SECONDS * 1000 / WAIT_MS)
        return SZ_OK;
    jack->lost = true;
    return sz_fail(error, "the JACK server has run no period for %d s", STALL_SECONDS);
}

void sz_tool_jack_wake(sz_tool_jack *jack)
{
    sz_wake_raise(jack->wake);
}

unsigned sz_tool_jack_breaks(const sz_tool_jack *jack)
{
    return jack->breaks;
}
