#include <stdio.h>
#include <string.h>

#include "control/live/packet.h"
#include "engine/audio/mix.h"
#include "tools/cli/json.h"
#include "tools/daemon/remote.h"

static const cJSON *part(const cJSON *object, const char *name)
{
    return cJSON_GetObjectItemCaseSensitive(object, name);
}

static double number(const cJSON *object, const char *name)
{
    return cJSON_GetNumberValue(part(object, name));
}

static const char *text(const cJSON *object, const char *name)
{
    const char *found = cJSON_GetStringValue(part(object, name));
    return found ? found : "";
}

static bool flag(const cJSON *object, const char *name)
{
    return cJSON_IsTrue(part(object, name));
}

/* Prints a line with the text in it, if there is any. */
static void print_note(const char *format, const cJSON *object, const char *name)
{
    if (text(object, name)[0])
        printf(format, text(object, name));
}

static void print_jack(const cJSON *jack)
{
    printf("JACK      %.0f Hz, period %.0f, latency %.0f frames, load %.1f %%\n",
           number(jack, "sample_rate"), number(jack, "period"), number(jack, "latency_frames"),
           number(jack, "dsp_load_percent"));
    printf("          client %s, %.0f connections, %.0f xruns, %.0f reconnections\n",
           text(jack, "client"), number(jack, "connections"), number(jack, "xruns"),
           number(jack, "reconnections"));
    if (number(jack, "missing_ports") > 0)
        printf("          %.0f playback ports are missing\n", number(jack, "missing_ports"));
}

static void print_audio(const cJSON *audio)
{
    const cJSON *cpu = part(audio, "callback_cpu_us"), *wall = part(audio, "callback_wall_us");
    if (number(audio, "priority") > 0)
        printf("audio     real-time (%s, priority %.0f)", text(audio, "scheduling"),
               number(audio, "priority"));
    else
        printf("audio     not real-time");
    printf(", memory %s, %s kernel\n", flag(audio, "memory_locked") ? "locked" : "not locked",
           text(audio, "kernel"));
    printf("callback  median %.0f us, 99.9th percentile %.0f us (in CPU time %.0f and %.0f us)\n",
           number(wall, "p50"), number(wall, "p999"), number(cpu, "p50"), number(cpu, "p999"));
    printf("limiter   %.1f dB, %.0f frames limited, %.0f bad input samples\n",
           number(audio, "limiter_gain_db"), number(audio, "limited_frames"),
           number(audio, "bad_samples"));
}

static void print_design(const cJSON *design)
{
    printf("design    %.0f done, the last in %.1f ms; %.0f cancelled, %.0f failed\n",
           number(design, "count"), number(design, "time_ms"), number(design, "cancelled"),
           number(design, "failed"));
    if (flag(design, "busy"))
        printf("          under way: %.0f %%\n", 100 * number(design, "progress"));
    print_note("          the last one failed: %s\n", design, "error");
}

static void print_fader(const cJSON *fader)
{
    const double gain_db = number(fader, "gain_db");
    printf("%.1f dB%s\n", gain_db <= SZ_SILENT_DB ? -INFINITY : gain_db,
           flag(fader, "mute") ? ", muted" : "");
}

static void print_playing(const cJSON *owner, double speakers)
{
    printf("%s on %.0f of %.0f loudspeakers, ", text(owner, "method"), number(owner, "speakers_on"),
           speakers);
    print_fader(owner);
    print_note("          %s\n", owner, "warning");
}

/* A mono programme with the name of its only zone is shown on that zone's line. */
static bool is_zones_own(const cJSON *programme)
{
    const cJSON *zones = part(programme, "zones");
    return cJSON_GetArraySize(zones) == 1 && cJSON_IsString(zones->child) &&
           !strcmp(zones->child->valuestring, text(programme, "name")) &&
           cJSON_GetArraySize(part(programme, "inputs")) == 1;
}

static void print_zone(const cJSON *zone, const cJSON *programmes, double speakers)
{
    const cJSON *position = part(zone, "position");
    printf("zone %-4s ", text(zone, "name"));
    if (cJSON_GetArraySize(position) >= 2)
        printf("at (%.2f, %.2f), ", position->child->valuedouble,
               position->child->next->valuedouble);
    const cJSON *heard = programmes ? programmes->child : NULL;
    while (heard && strcmp(text(heard, "name"), text(zone, "programme")) != 0)
        heard = heard->next;
    if (cJSON_IsNull(part(zone, "programme")))
        puts("quiet");
    else if (heard && !is_zones_own(heard))
        printf("hears %s\n", text(heard, "name"));
    else
        print_playing(zone, speakers);
}

static void print_tracking(const cJSON *status)
{
    const cJSON *tracker = part(status, "tracker"), *zones = part(status, "zones");
    if (tracker && strcmp(text(tracker, "protocol"), "none") != 0)
        printf("tracker   %s, %.0f packets, %.0f refused\n", text(tracker, "protocol"),
               number(tracker, "packets"), number(tracker, "refused"));
    print_note("          refused a packet %s\n", tracker, "problem");
    print_note("          ids that no zone has: %s\n", tracker, "other_ids");
    for (const cJSON *zone = zones ? zones->child : NULL; zone; zone = zone->next) {
        const cJSON *tracking = part(zone, "tracking");
        if (tracking && strcmp(text(tracking, "state"), "none") != 0)
            printf("tracking  %s is %s: %.0f poses, predicted %.0f ms ahead\n", text(zone, "name"),
                   text(tracking, "state"), number(tracking, "poses"), number(tracking, "lead_ms"));
        print_note("          %s\n", tracking, "reason");
    }
}

static void print_files(const cJSON *status)
{
    const cJSON *storage = part(status, "storage"), *config = part(status, "config");
    const cJSON *presets = part(status, "presets");
    if (flag(storage, "enabled"))
        printf("state     %s\n", flag(storage, "saved") ? "saved" : "not saved yet");
    print_note("          %s\n", storage, "error");
    for (const cJSON *name = presets ? presets->child : NULL; name; name = name->next)
        printf("%s%s%s", name == presets->child ? "presets   " : "",
               cJSON_IsString(name) ? name->valuestring : "", name->next ? ", " : "\n");
    print_note("config    not reloaded: %s\n", config, "error");
    print_note("config    the edit of %s needs a restart\n", config, "restart_needed");
    print_note("record    %s\n", part(status, "record"), "path");
}

static void print_comparison(const cJSON *compare)
{
    const cJSON *presets = part(compare, "presets"), *gains = part(compare, "gains_db");
    if (cJSON_GetArraySize(presets) != 2)
        return;
    printf("compare   %s and %s: %s, %.0f answers\n", cJSON_GetStringValue(presets->child),
           cJSON_GetStringValue(presets->child->next), text(compare, "state"),
           number(compare, "answers"));
    print_note("          %s plays\n", compare, "playing");
    if (cJSON_GetArraySize(gains) == 2)
        printf("          matched at %s's ears: A %.1f dB, B %.1f dB\n", text(compare, "match"),
               gains->child->valuedouble, gains->child->next->valuedouble);
    print_note("          %s\n", compare, "error");
    if (flag(compare, "blind"))
        puts("          it is blind, so what follows is from before it began");
}

static void print_status(const cJSON *status)
{
    const cJSON *zones = part(status, "zones"), *programmes = part(status, "programmes");
    const double seconds = number(status, "uptime_s");
    printf("soundzoned %s is %s (up %.0f:%02.0f:%02.0f, %.0f MB)\n", text(status, "version"),
           text(status, "state"), floor(seconds / 3600), floor(fmod(seconds, 3600) / 60),
           floor(fmod(seconds, 60)), number(status, "resident_mb"));
    print_note("          %s\n", status, "problem");
    const cJSON *warnings = part(status, "warnings");
    for (const cJSON *each = warnings ? warnings->child : NULL; each; each = each->next)
        printf("warning   %s\n", cJSON_IsString(each) ? each->valuestring : "");
    print_comparison(part(status, "compare"));
    if (flag(part(status, "jack"), "connected"))
        print_jack(part(status, "jack"));
    if (strcmp(text(status, "state"), "playing") == 0)
        print_audio(part(status, "audio"));
    print_design(part(status, "design"));
    printf("master    ");
    print_fader(part(status, "master"));
    for (const cJSON *zone = zones ? zones->child : NULL; zone; zone = zone->next)
        print_zone(zone, programmes, number(status, "speakers"));
    for (const cJSON *each = programmes ? programmes->child : NULL; each; each = each->next) {
        if (is_zones_own(each))
            continue;
        printf("programme %s: %s, ", text(each, "name"), text(each, "channels"));
        print_playing(each, number(status, "speakers"));
    }
    print_tracking(status);
    print_files(status);
}

static sz_status run(const sz_arguments *arguments, sz_error *error)
{
    sz_remote remote;
    sz_status result = sz_remote_open(arguments, &remote, error);
    if (result != SZ_OK)
        return result;
    cJSON *reply = NULL;
    result = sz_remote_send(&remote, (cJSON *[]){sz_message_new("/status", NULL)}, 1, error);
    if (result == SZ_OK)
        result = sz_remote_receive(&remote, &reply, error);
    cJSON *status = result == SZ_OK ? sz_remote_status(reply) : NULL;
    if (status && sz_option_given(arguments, "json"))
        result = sz_print_json(cJSON_Duplicate(status, true), error);
    else if (status)
        print_status(status);
    else if (result == SZ_OK)
        result = sz_fail(error, "what answers at %s is not soundzoned", remote.name);
    cJSON_Delete(status);
    cJSON_Delete(reply);
    sz_remote_close(&remote);
    return result;
}

const sz_command sz_command_status = {
    .name = "status",
    .usage = "[--json]",
    .summary = "show what a running daemon is doing",
    .description = "The exit status is 0 whenever a daemon answers, playing or not, and 1 when "
                   "none does.",
    .options = (const sz_option[]){SZ_REMOTE_OPTIONS,
                                   {"json", 0, NULL, "print the daemon's whole answer, as JSON"},
                                   {0}},
    .run = run,
};
