/* The daemon's main thread: it starts the others, and then sees to signals, saving and systemd. */
#include "tools/daemon/daemon.h"

#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "control/live/osc.h"
#include "control/live/store.h"
#include "control/params/unused.h"
#include "control/track/tracker.h"
#include "control/web/web.h"
#include "dsp/base/memory.h"
#include "engine/client.h"
#include "engine/clock.h"
#include "engine/log.h"
#include "tools/cli/load.h"
#include "tools/daemon/qr_code.h"
#include "tools/daemon/systemd.h"

static const double save_gap_s = 1, failed_save_gap_s = 5;
enum {
    STOP_LIMIT_S = 10
};

typedef struct {
    const sz_arguments *arguments;
    int signals;
    sz_settings *config;
    sz_port *port;
    sz_hub *hub;
    sz_osc *osc;
    sz_tracker *tracker;
    sz_web *web;
} parts;

/* Blocked before any thread starts, so that all of them inherit the mask. */
static sz_status catch_signals(parts *daemon, sz_error *error)
{
    sigset_t caught;
    sigemptyset(&caught);
    sigaddset(&caught, SIGINT);
    sigaddset(&caught, SIGTERM);
    sigaddset(&caught, SIGHUP);
    pthread_sigmask(SIG_BLOCK, &caught, NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    daemon->signals = signalfd(-1, &caught, SFD_CLOEXEC | SFD_NONBLOCK);
    return daemon->signals < 0 ? sz_fail(error, "cannot catch signals: %m") : SZ_OK;
}

static void log_warning(const char *text)
{
    sz_log(SZ_LOG_WARNING, "%s", text);
}

static sz_status start_hub(parts *daemon, sz_error *error)
{
    sz_settings *settings = malloc(sizeof *settings);
    if (!settings)
        return sz_out_of_memory(error);
    memcpy(settings, daemon->config, sizeof *settings);
    cJSON *presets = NULL;
    sz_status status = SZ_OK;
    if (settings->state_path[0])
        status = sz_store_load(settings, sz_config_path(daemon->arguments), &presets, error);
    if (status == SZ_OK) /* after the state, whose method may be one that uses the key */
        sz_keys_warn_unused(&settings->given, settings, log_warning);
    if (status == SZ_OK)
        status = sz_hub_start(daemon->config, settings, presets, &daemon->hub, error);
    cJSON_Delete(presets);
    free(settings);
    return status;
}

/* The port comes first: a second daemon must fail before it touches the state or makes a sound. */
static sz_status start(parts *daemon, sz_error *error)
{
    sz_status status = sz_load(daemon->arguments, &daemon->config, error);
    if (status == SZ_OK)
        status = catch_signals(daemon, error);
    if (status == SZ_OK)
        status = sz_port_open(&daemon->config->osc, &daemon->port, error);
    if (status == SZ_OK)
        status = start_hub(daemon, error);
    if (status == SZ_OK)
        status = sz_osc_start(daemon->hub, daemon->port, &daemon->config->osc, &daemon->osc, error);
    if (status == SZ_OK && daemon->config->tracker.protocol)
        status = sz_tracker_start(daemon->hub, daemon->config, &daemon->tracker, error);
    if (status == SZ_OK && daemon->config->web.enabled)
        status = sz_web_start(daemon->hub, &daemon->config->web, &daemon->web, error);
    if (status != SZ_OK)
        return status;
    if (daemon->web && (isatty(STDERR_FILENO) || isatty(STDOUT_FILENO)))
        sz_print_qr_code(isatty(STDERR_FILENO) ? STDERR_FILENO : STDOUT_FILENO,
                         sz_web_link(daemon->web));
    if (daemon->web)
        sz_log(SZ_LOG_INFO, "page: %s", sz_web_link(daemon->web));
    sz_log(SZ_LOG_INFO, "soundzoned %s listens for OSC on %s", SZ_VERSION,
           sz_port_name(daemon->port).text);
    return SZ_OK;
}

static void reload(const parts *daemon)
{
    sz_settings *config = NULL;
    sz_error error;
    sz_systemd_reloading();
    const bool loaded = sz_load_again(daemon->arguments, daemon->config, &config, &error) == SZ_OK;
    if (loaded)
        sz_keys_warn_unused(&config->given, config, log_warning);
    sz_hub_reload(daemon->hub, loaded ? config : NULL, &error);
    if (loaded)
        sz_unload(config);
    sz_systemd_reloaded();
}

static bool save(const parts *daemon)
{
    const char *path = daemon->config->state_path;
    return !path[0] || sz_store_save(path, daemon->hub);
}

/* Returns at a signal to stop. */
static void serve(const parts *daemon)
{
    const sz_wake unsaved = sz_hub_unsaved(daemon->hub);
    sz_systemd systemd;
    sz_systemd_ready(&systemd);
    bool dirty = false;
    double save_at = 0;
    for (;;) {
        const double update_at = sz_systemd_update(&systemd, daemon->hub);
        struct pollfd events[] = {{.fd = daemon->signals, .events = POLLIN},
                                  {.fd = unsaved.fd, .events = POLLIN}};
        poll(events, SZ_COUNT(events),
             sz_poll_timeout(dirty ? fmin(save_at, update_at) : update_at));

        struct signalfd_siginfo received;
        if (read(daemon->signals, &received, sizeof received) == sizeof received) {
            if (received.ssi_signo != SIGHUP)
                return;
            reload(daemon);
        }
        if (events[1].revents) {
            sz_wake_clear(unsaved);
            dirty = true;
        }
        /* Presets go at once, since their sender waits to hear whether they could be written. */
        if (dirty && (sz_now() >= save_at ||
                      !sz_hub_presets_written(daemon->hub, sz_hub_mark(daemon->hub), NULL))) {
            dirty = !save(daemon);
            save_at = sz_now() + (dirty ? failed_save_gap_s : save_gap_s);
        }
    }
}

static void give_up(int number)
{
    static const char text[] = "soundzoned: JACK or a design did not stop in time\n";
    (void)number;
    (void)!write(STDERR_FILENO, text, sizeof text - 1);
    _exit(SZ_FAILED);
}

/* Returns what was lost, or NULL. */
static const char *stop(parts *daemon)
{
    sz_web_stop(daemon->web);
    sz_tracker_stop(daemon->tracker);
    sz_osc_stop(daemon->osc);
    const bool saved = !daemon->hub || save(daemon);
    /* libjack waits without end for a server that has frozen. */
    signal(SIGALRM, give_up);
    alarm(STOP_LIMIT_S);
    const bool recorded = sz_hub_stop(daemon->hub);
    alarm(0);
    sz_port_close(daemon->port);
    sz_unload(daemon->config);
    if (daemon->signals >= 0)
        close(daemon->signals);
    return !saved      ? "the last changes were not saved"
           : !recorded ? "some of the record is lost"
                       : NULL;
}

static sz_status run(const sz_arguments *arguments, sz_error *error)
{
    parts daemon = {.arguments = arguments, .signals = -1};
    if (!sz_option_given(arguments, "verbose"))
        sz_client_silence_library();
    const sz_status status = start(&daemon, error);
    if (status == SZ_OK) {
        serve(&daemon);
        sz_systemd_stopping();
        sz_log(SZ_LOG_INFO, "stopping");
    }
    const char *loss = stop(&daemon);
    return status == SZ_OK && loss ? sz_fail(error, "%s", loss) : status;
}

const sz_command sz_command_daemon = {
    .name = "soundzoned",
    .usage = "CONF",
    .summary = "play sound zones through JACK, under the control of OSC",
    .description =
        "Stays in the foreground and logs to standard error. It waits for a JACK server if there "
        "is none, and never starts one; JACK_DEFAULT_SERVER names the server. Its ports are "
        "in_INPUT for each channel of a programme, and out_1 and up for the loudspeakers.\n\n"
        "SIGHUP reloads CONF. SIGINT and SIGTERM save the state, fade out and stop.",
    .options =
        (const sz_option[]){{"verbose", 'v', NULL, "also print the JACK library's messages"}, {0}},
    .takes_config = true,
    .warns_of_unused = true,
    .run = run,
};
