/* The answer to /status. docs/osc.md lists the fields. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "control/live/hub_inside.h"
#include "control/params/key.h"
#include "control/params/sections.h"
#include "dsp/base/memory.h"
#include "dsp/design/methods/method.h"
#include "engine/clock.h"

/* Measurements get three decimals, which keeps the reply short. */
static void add_measure(cJSON *object, const char *name, double value)
{
    cJSON_AddNumberToObject(object, name, round(value * 1000) / 1000);
}

static void add_text_or_null(cJSON *object, const char *name, const char *text)
{
    if (text && text[0])
        cJSON_AddStringToObject(object, name, text);
    else
        cJSON_AddNullToObject(object, name);
}

static double resident_mb(void)
{
    char line[128] = "", *rest;
    FILE *file = fopen("/proc/self/statm", "re");
    if (!file)
        return 0;
    const bool known = fgets(line, sizeof line, file) && strtol(line, &rest, 10) > 0;
    fclose(file);
    return known ? strtod(rest, NULL) * sysconf(_SC_PAGESIZE) / 1e6 : 0;
}

static void add_state(cJSON *status, const sz_link_state *link, const sz_player_state *player,
                      const sz_redesign_state *design)
{
    const char *state = "playing", *problem = NULL;
    if (!link->connected) {
        state = "waiting";
        problem = link->problem.text;
    } else if (link->unheard_s > SZ_AUDIO_STALL_S) {
        state = "silent";
        problem = "JACK has stopped calling the audio thread";
    } else if (!player->sounding) {
        problem = player->problem.text[0] ? player->problem.text
                  : design->busy          ? ""
                                          : design->error.text;
        state = problem[0] ? "silent" : "starting";
    }
    cJSON_AddStringToObject(status, "state", state);
    add_text_or_null(status, "problem", problem);
}

static void add_warnings(cJSON *warnings, const sz_link_state *link)
{
    for (int i = 0; warnings && i < SZ_WARNING_COUNT; i++)
        if (link->warnings[i])
            cJSON_AddItemToArray(warnings, cJSON_CreateString(sz_warning_text(i)));
}

static void add_jack(cJSON *jack, const sz_link_state *link, const sz_player_state *player)
{
    cJSON_AddBoolToObject(jack, "connected", link->connected);
    cJSON_AddNumberToObject(jack, "sample_rate", player->rate);
    cJSON_AddNumberToObject(jack, "period", player->period);
    cJSON_AddNumberToObject(jack, "latency_frames", player->latency);
    add_measure(jack, "dsp_load_percent", link->dsp_load);
    cJSON_AddNumberToObject(jack, "xruns", link->xruns);
    cJSON_AddNumberToObject(jack, "reconnections", link->reconnections);
    cJSON_AddNumberToObject(jack, "connections", link->connections);
    cJSON_AddNumberToObject(jack, "missing_ports", link->missing_ports);
    cJSON_AddNumberToObject(jack, "connected_outputs", link->connected_outputs);
    cJSON_AddNumberToObject(jack, "refused_connections", link->refused_connections);
}

static void add_percentiles(cJSON *object, const sz_percentiles *times)
{
    add_measure(object, "p50", times->p50);
    add_measure(object, "p99", times->p99);
    add_measure(object, "p999", times->p999);
    add_measure(object, "max", times->max);
}

static void add_audio(cJSON *audio, sz_link *link, const sz_player_state *player)
{
    sz_audio_thread_state thread;
    sz_link_read_audio_thread(link, &thread);
    add_text_or_null(audio, "kernel", player->kernel);
    add_text_or_null(audio, "scheduling", thread.scheduling);
    cJSON_AddNumberToObject(audio, "priority", thread.priority);
    cJSON_AddBoolToObject(audio, "memory_locked", player->memory_locked);
    cJSON_AddNumberToObject(audio, "callbacks", thread.wall_time.count);
    add_percentiles(cJSON_AddObjectToObject(audio, "callback_cpu_us"), &thread.cpu_time);
    add_percentiles(cJSON_AddObjectToObject(audio, "callback_wall_us"), &thread.wall_time);
    const double gain = player->sounding ? player->meters.limiter_gain : 1;
    add_measure(audio, "limiter_gain_db", sz_db_from_energy(gain * gain));
    cJSON_AddNumberToObject(audio, "limited_frames", player->meters.limited_frames);
    cJSON_AddNumberToObject(audio, "bad_samples", player->meters.bad_samples);
}

static void add_design(cJSON *object, const sz_redesign_state *design)
{
    cJSON_AddBoolToObject(object, "busy", design->busy);
    add_measure(object, "progress", design->progress);
    cJSON_AddNumberToObject(object, "count", design->count);
    cJSON_AddNumberToObject(object, "cancelled", design->cancelled);
    cJSON_AddNumberToObject(object, "failed", design->failed);
    add_measure(object, "time_ms", design->time_ms);
    add_text_or_null(object, "error", design->error.text);
}

static void add_fader(cJSON *object, const sz_fader *fader)
{
    cJSON_AddNumberToObject(object, "gain_db", fader->gain_db);
    cJSON_AddBoolToObject(object, "mute", fader->mute);
}

static int first_input(const sz_scene *scene, int programme)
{
    int input = 0;
    while (sz_scene_input(scene, input).programme != programme)
        input++;
    return input;
}

/* What a programme and each of its zones show. */
static void add_playing(cJSON *object, const sz_settings *settings, int index,
                        const sz_design_report *reports)
{
    static const char *const rules[] = {[SZ_SUBARRAY_NONE] = "none",
                                        [SZ_SUBARRAY_RSMS] = "rsms",
                                        [SZ_SUBARRAY_RSES] = "rses",
                                        [SZ_SUBARRAY_AUTO] = "auto"};
    const sz_programme *programme = &settings->scene.programmes[index];
    const sz_input_report *report = &reports->input[first_input(&settings->scene, index)];
    const bool second = programme->channels != SZ_MONO && !report->warning[0];
    add_fader(object, &settings->mix.programme[index]);
    cJSON_AddStringToObject(object, "method", sz_method_name(programme->design.method));
    cJSON_AddStringToObject(object, "filter_set", programme->design.filter_set);
    cJSON_AddNumberToObject(object, "speakers_on", report->speakers_on);
    cJSON_AddStringToObject(object, "subarray", rules[report->subarray]);
    cJSON_AddNumberToObject(object, "subarray_offset", report->subarray_offset);
    add_text_or_null(object, "warning", report[second].warning);
}

static cJSON *describe_zone(const sz_settings *settings, int index, const sz_design_report *reports)
{
    static const char *const absent[] = {"gain_db",     "mute",     "method",          "filter_set",
                                         "speakers_on", "subarray", "subarray_offset", "warning"};
    const sz_scene *scene = &settings->scene;
    const sz_zone *zone = &scene->zones[index];
    const sz_point at = zone->region.position;
    const int programme = sz_scene_programme_of(scene, index);
    cJSON *object = cJSON_CreateObject();
    if (!object)
        return NULL;
    cJSON_AddStringToObject(object, "name", zone->name);
    cJSON_AddItemToObject(object, "position",
                          zone->region.placed
                              ? cJSON_CreateDoubleArray((const double[]){at.x, at.y, at.z}, 3)
                              : cJSON_CreateNull());
    cJSON_AddNumberToObject(object, "heading", zone->region.heading);
    add_text_or_null(object, "programme", programme < 0 ? NULL : scene->programmes[programme].name);
    if (programme >= 0)
        add_playing(object, settings, programme, reports);
    for (int i = 0; programme < 0 && i < SZ_COUNT(absent); i++)
        cJSON_AddNullToObject(object, absent[i]);
    return object;
}

static cJSON *describe_programme(const sz_settings *settings, int index,
                                 const sz_design_report *reports)
{
    const sz_scene *scene = &settings->scene;
    const sz_programme *programme = &scene->programmes[index];
    cJSON *object = cJSON_CreateObject();
    if (!object)
        return NULL;
    cJSON_AddStringToObject(object, "name", programme->name);
    cJSON_AddStringToObject(object, "channels", sz_channels_name(programme->channels));
    cJSON *zones = cJSON_AddArrayToObject(object, "zones");
    for (int zone = 0; zones && zone < scene->zone_count; zone++)
        if (sz_programme_serves(programme, zone))
            cJSON_AddItemToArray(zones, cJSON_CreateString(scene->zones[zone].name));
    cJSON *inputs = cJSON_AddArrayToObject(object, "inputs");
    for (int i = 0; inputs && i < sz_scene_inputs(scene); i++) {
        const sz_input input = sz_scene_input(scene, i);
        if (input.programme == index)
            cJSON_AddItemToArray(inputs, cJSON_CreateString(input.name));
    }
    add_playing(object, settings, index, reports);
    cJSON *design = cJSON_AddObjectToObject(object, "design");
    for (const sz_param *row = sz_design_params; design && row->key; row++)
        if (row->live)
            cJSON_AddItemToObject(design, row->key,
                                  (row->get ? row->get : sz_param_fetch)(row, &programme->design));
    return object;
}

static void add_scene(cJSON *status, const sz_settings *settings, const sz_design_report *report)
{
    const sz_scene *scene = &settings->scene;
    cJSON_AddNumberToObject(status, "speakers", scene->array.count);
    cJSON_AddNumberToObject(status, "taps", scene->taps);
    cJSON_AddNumberToObject(status, "delay", scene->delay);
    cJSON *sets = cJSON_AddArrayToObject(status, "filter_sets");
    for (int i = 0; sets && scene->filter_sets && i < scene->filter_sets->count; i++)
        cJSON_AddItemToArray(sets, cJSON_CreateString(scene->filter_sets->set[i].name));
    add_fader(cJSON_AddObjectToObject(status, "master"), &settings->mix.master);
    cJSON *zones = cJSON_AddArrayToObject(status, "zones");
    for (int i = 0; zones && i < scene->zone_count; i++)
        cJSON_AddItemToArray(zones, describe_zone(settings, i, report));
    cJSON *programmes = cJSON_AddArrayToObject(status, "programmes");
    for (int i = 0; programmes && i < scene->programme_count; i++)
        cJSON_AddItemToArray(programmes, describe_programme(settings, i, report));
}

static void add_zone_tracking(cJSON *object, const sz_hub *hub, int zone)
{
    static const char *const states[] = {[SZ_UNTRACKED] = "none",
                                         [SZ_AWAITED] = "waiting",
                                         [SZ_TRACKED] = "tracked",
                                         [SZ_LOST] = "lost",
                                         [SZ_HELD] = "held"};
    const sz_track *track = &hub->tracking.tracks[zone];
    sz_error reason;
    const int state = sz_tracking_state_of(&hub->tracking, &hub->settings, zone, &reason);
    cJSON_AddStringToObject(object, "state", states[state]);
    add_text_or_null(object, "reason", reason.text);
    add_text_or_null(object, "id", hub->settings.tracking[zone].id);
    cJSON_AddBoolToObject(object, "moving", sz_track_is_moving(track));
    add_measure(object, "lead_ms", 1000 * sz_tracking_lead(&hub->tracking, &hub->settings, zone));
    cJSON_AddNumberToObject(object, "poses", track->taken);
    cJSON_AddNumberToObject(object, "refused", track->refused);
    cJSON_AddNumberToObject(object, "out_of_order", track->out_of_order);
}

static void add_tracking(cJSON *status, const sz_hub *hub)
{
    static const double problem_lasts_s = 5;
    const cJSON *zones = cJSON_GetObjectItem(status, "zones");
    for (int zone = 0; zone < cJSON_GetArraySize(zones); zone++)
        add_zone_tracking(cJSON_AddObjectToObject(cJSON_GetArrayItem(zones, zone), "tracking"), hub,
                          zone);
    cJSON *tracker = cJSON_AddObjectToObject(status, "tracker");
    cJSON_AddStringToObject(tracker, "protocol", sz_protocol_name(hub->settings.tracker.protocol));
    cJSON_AddNumberToObject(tracker, "packets", hub->tracker.packets);
    cJSON_AddNumberToObject(tracker, "refused", hub->tracker.refused);
    const bool recent = sz_now() < hub->tracker.problem_at + problem_lasts_s;
    add_text_or_null(tracker, "problem", recent ? hub->tracker.problem.text : NULL);
    add_text_or_null(tracker, "other_ids", hub->tracker.other_ids.text);
}

static void add_files(cJSON *status, const sz_hub *hub)
{
    cJSON *names = cJSON_AddArrayToObject(status, "presets");
    for (const cJSON *each = names && hub->presets ? hub->presets->child : NULL; each;
         each = each->next)
        cJSON_AddItemToArray(names, cJSON_CreateString(each->string));

    cJSON *storage = cJSON_AddObjectToObject(status, "storage");
    cJSON_AddBoolToObject(storage, "enabled", hub->presets != NULL);
    cJSON_AddBoolToObject(storage, "saved", hub->saved_revision == hub->mark.revision);
    cJSON_AddBoolToObject(storage, "writing_presets", hub->tried_revision < hub->mark.presets);
    add_text_or_null(storage, "error",
                     hub->presets_error.text[0] ? hub->presets_error.text : hub->state_error.text);

    cJSON *config = cJSON_AddObjectToObject(status, "config");
    cJSON_AddNumberToObject(config, "reloads", hub->reloads);
    add_text_or_null(config, "error", hub->reload_error.text);
    add_text_or_null(config, "restart_needed", hub->restart_key);
}

/* Neither the master mute nor a tracked listener's place is the preset's. */
static bool has_left_preset(const sz_hub *hub)
{
    const sz_settings *settings = &hub->settings;
    const cJSON *loaded = hub->loaded.values->child;
    bool left = false;
    for (sz_slot slot = {0}; !left && loaded && sz_slot_next(settings, &slot);) {
        if (!slot.param->live)
            continue;
        const bool place =
            slot.section->params == sz_zone_params &&
            (!strcmp(slot.param->key, "position") || !strcmp(slot.param->key, "heading"));
        cJSON *value =
            sz_slot_follows(settings, &slot) ? cJSON_CreateNull() : sz_slot_get(settings, &slot);
        left = !cJSON_Compare(value, loaded, true) && strcmp(slot.key, "audio.mute") != 0 &&
               !(place && sz_hub_tracks(hub, slot.owner));
        cJSON_Delete(value);
        loaded = loaded->next;
    }
    return left;
}

static void add_experiment(cJSON *status, const sz_hub *hub)
{
    const bool labelled = hub->loaded.values && !hub->comparison;
    cJSON *preset = cJSON_AddObjectToObject(status, "preset");
    add_text_or_null(preset, "name", labelled ? hub->loaded.name : NULL);
    cJSON_AddBoolToObject(preset, "changed", labelled && has_left_preset(hub));
    cJSON_AddItemToObject(status, "compare", sz_hub_describe_comparison(hub));

    sz_error problem = {""};
    if (hub->record)
        sz_record_problem(hub->record, &problem);
    cJSON *record = cJSON_AddObjectToObject(status, "record");
    cJSON_AddBoolToObject(record, "enabled", hub->record != NULL);
    add_text_or_null(record, "path", hub->record ? sz_record_path(hub->record) : NULL);
    add_text_or_null(record, "error", problem.text);
    cJSON *warnings = cJSON_GetObjectItem(status, "warnings");
    if (warnings && problem.text[0])
        cJSON_AddItemToArray(warnings, cJSON_CreateString(problem.text));
}

cJSON *sz_hub_true_status(sz_hub *hub)
{
    /* Asked first, so that a status that says "synced" describes what has faded in. */
    const sz_mark mark = hub->mark;
    const bool synced = sz_hub_reached(hub, mark, NULL);
    sz_link_state link;
    sz_player_state player;
    sz_redesign_state design;
    sz_design_report report;
    sz_link_read(hub->engine.link, &link);
    sz_player_read(hub->engine.player, &player);
    sz_redesign_read(hub->engine.redesign, &design);
    sz_player_report(hub->engine.player, &report);

    cJSON *status = cJSON_CreateObject();
    cJSON_AddStringToObject(status, "version", SZ_VERSION);
    add_state(status, &link, &player, &design);
    add_warnings(cJSON_AddArrayToObject(status, "warnings"), &link);
    add_measure(status, "uptime_s", sz_now() - hub->started_at);
    add_measure(status, "resident_mb", resident_mb());
    cJSON_AddNumberToObject(status, "revision", mark.revision);
    cJSON_AddBoolToObject(status, "synced", synced);
    cJSON *jack = cJSON_AddObjectToObject(status, "jack");
    add_jack(jack, &link, &player);
    add_audio(cJSON_AddObjectToObject(status, "audio"), hub->engine.link, &player);
    add_design(cJSON_AddObjectToObject(status, "design"), &design);

    sz_hub_follow_rate(hub);
    cJSON_AddStringToObject(jack, "client", hub->settings.patch.client);
    add_scene(status, &hub->settings, &report);
    add_tracking(status, hub);
    add_files(status, hub);
    add_experiment(status, hub);
    return status;
}

static void take_field(cJSON *to, cJSON *from, const char *name)
{
    cJSON *field = cJSON_DetachItemFromObject(from, name);
    if (!cJSON_ReplaceItemInObject(to, name, field))
        cJSON_Delete(field);
}

/* Only what is known to tell nothing is kept up to date, so that a new field is hidden too. */
static cJSON *blind_status(const cJSON *before, cJSON *now)
{
    static const char *const harmless[] = {"state",  "problem", "warnings", "uptime_s", "revision",
                                           "synced", "record",  "compare",  "preset"};
    cJSON *status = cJSON_Duplicate(before, true);
    for (int i = 0; i < SZ_COUNT(harmless); i++)
        take_field(status, now, harmless[i]);
    take_field(cJSON_GetObjectItem(status, "master"), cJSON_GetObjectItem(now, "master"), "mute");
    take_field(cJSON_GetObjectItem(status, "jack"), cJSON_GetObjectItem(now, "jack"), "connected");
    cJSON_Delete(now);
    return status;
}

cJSON *sz_hub_status(sz_hub *hub)
{
    pthread_mutex_lock(&hub->lock);
    cJSON *status = sz_hub_true_status(hub);
    if (hub->blind)
        status = blind_status(hub->blind_status, status);
    pthread_mutex_unlock(&hub->lock);
    return status;
}
