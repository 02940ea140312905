/* soundzone check: validates a config and describes its scene. */
#include <stdio.h>

#include "control/params/key.h"
#include "dsp/room/room.h"
#include "tools/offline/designed.h"

enum {
    PROGRAM_MIB = 64 /* the daemon's code, libraries, threads and connections, as measured */
};

static void print_value(const sz_settings *settings, const char *before, const char *group,
                        const char *key)
{
    char whole[2 * SZ_KEY_SIZE];
    snprintf(whole, sizeof whole, "%s.%s", group, key);
    cJSON *value = sz_param_get(settings, whole);
    char *text = cJSON_PrintUnformatted(value);
    printf("%s%s", before, cJSON_IsString(value) ? value->valuestring : text ? text : "");
    cJSON_free(text);
    cJSON_Delete(value);
}

static void describe_array(const sz_array *array)
{
    printf("array: %d loudspeakers", array->count);
    if (array->kind == SZ_ARRAY_LINE)
        printf(" in a line, %g m apart, from x = %g to %g m", array->spacing, array->position[0].x,
               array->position[array->count - 1].x);
    else if (array->kind == SZ_ARRAY_CIRCLE)
        printf(" on a circle of radius %g m", array->radius);
    else
        printf(array->kind == SZ_ARRAY_LISTED ? " at listed positions" : " with no geometry");
    const char *before = "; off: ";
    for (int i = 0; i < array->count; i++) {
        if (array->dead[i]) {
            printf("%s%d", before, i + 1);
            before = ", ";
        }
    }
    putchar('\n');
}

static void describe_zone(const sz_scene *scene, int index)
{
    const sz_zone *zone = &scene->zones[index];
    const sz_point at = zone->region.position;
    sz_receiver probes[SZ_MAX_POINTS];
    printf("zone %s:", zone->name);
    if (zone->region.placed)
        printf(" at (%g, %g, %g) m,", at.x, at.y, at.z);
    printf(" %d bright and %d dark control points%s\n",
           sz_room_receivers(&scene->room, &zone->region, SZ_BRIGHT, probes),
           sz_room_receivers(&scene->room, &zone->region, SZ_DARK, probes),
           sz_scene_programme_of(scene, index) < 0 ? ", quiet" : "");
}

static void name_programme(const sz_settings *settings, int index, const char *group)
{
    const sz_scene *scene = &settings->scene;
    printf("programme %s:", scene->programmes[index].name);
    print_value(settings, " ", group, "channels");
    const char *before = ", for ";
    for (int zone = 0; zone < scene->zone_count; zone++) {
        if (sz_programme_serves(&scene->programmes[index], zone)) {
            printf("%s%s", before, scene->zones[zone].name);
            before = ", ";
        }
    }
    putchar('\n');
}

/* A zone's own mono programme follows the zone with no heading. */
static void describe_programme(const sz_settings *settings, int index, bool heading,
                               const soundzone_report *report)
{
    const sz_scene *scene = &settings->scene;
    const sz_programme *programme = &scene->programmes[index];
    char group[SZ_KEY_SIZE];
    snprintf(group, sizeof group, "programmes.%s", programme->name);
    if (heading)
        name_programme(settings, index, group);
    snprintf(group, sizeof group, "programmes.%s.design", programme->name);
    print_value(settings, "  method ", group, "method");
    print_value(settings, ", lambda ", group, "lambda");
    print_value(settings, ", xi ", group, "xi");
    print_value(settings, ", target ", group, "target");
    printf(", %g to %g Hz\n", programme->design.band[0],
           fmin(programme->design.band[1], scene->rate / 2));
    for (int i = 0; i < sz_scene_inputs(scene); i++) {
        const sz_input input = sz_scene_input(scene, i);
        if (input.programme != index)
            continue;
        if (programme->channels != SZ_MONO)
            printf("  input %s,", input.name);
        print_value(settings, programme->channels == SZ_MONO ? "  subarray " : " subarray ", group,
                    "subarray");
        printf(": %g of %d loudspeakers on\n", sz_input_number(report, i, "speakers_on"),
               scene->array.count);
        if (sz_input_warning(report, i)[0])
            printf("  warning: %s\n", sz_input_warning(report, i));
    }
}

static bool is_plain(const sz_scene *scene, int programme)
{
    return programme >= 0 && sz_scene_is_zones_own(scene, programme) &&
           scene->programmes[programme].channels == SZ_MONO;
}

static void describe_listeners(const sz_settings *settings, const soundzone_report *report)
{
    const sz_scene *scene = &settings->scene;
    for (int zone = 0; zone < scene->zone_count; zone++) {
        describe_zone(scene, zone);
        if (is_plain(scene, sz_scene_programme_of(scene, zone)))
            describe_programme(settings, sz_scene_programme_of(scene, zone), false, report);
    }
    for (int programme = 0; programme < scene->programme_count; programme++)
        if (!is_plain(scene, programme))
            describe_programme(settings, programme, true, report);
}

static void print_place(const char *what, int index, const sz_point *positions)
{
    printf("%s %d", what, index + 1);
    if (positions)
        printf(" at (%g, %g, %g) m", positions[index].x, positions[index].y, positions[index].z);
}

/* With a file for each pair, a line gives the first and the last of a row or a column. */
static void print_files(const char *first, const char *last)
{
    printf(": %s", first[0] ? first : "no file");
    if (first != last && last[0])
        printf(" to %s", last);
    putchar('\n');
}

static void describe_files(const sz_array *array, const sz_responses *responses)
{
    const sz_source_files *files = &responses->source.files;
    const int last_speaker = responses->speakers - 1, last_microphone = responses->microphones - 1;
    for (int l = 0; l <= last_speaker; l++) {
        print_place("  loudspeaker", l, array->kind == SZ_ARRAY_UNPLACED ? NULL : array->position);
        if (files->by_speaker)
            print_files(sz_source_file(files, 0, l), sz_source_file(files, last_microphone, l));
        else
            printf(": channel %d of each file\n", l + 1);
    }
    for (int m = 0; m <= last_microphone; m++) {
        print_place("  microphone", m, responses->microphone_position);
        if (files->by_microphone)
            print_files(sz_source_file(files, m, 0), sz_source_file(files, m, last_speaker));
        else
            printf(": channel %d of each file\n", m + 1);
    }
}

static void describe_responses(const sz_array *array, const sz_responses *responses)
{
    printf(", %d microphones, %d samples at %g Hz", responses->microphones, responses->length,
           responses->rate);
    if (!isnan(responses->temperature))
        printf(", measured at %.1f °C", responses->temperature);
    putchar('\n');
    if (responses->latency > 0)
        printf("  latency: %.1f ms (%.0f samples), taken off the start of every response\n",
               1000 * responses->latency, responses->latency * responses->rate);
    if (responses->source.files.name)
        describe_files(array, responses);
}

static void describe_memory(const sz_settings *settings)
{
    const sz_responses *responses = settings->scene.room.responses;
    const size_t scene_mib = (sz_settings_bytes(settings) >> 20) + 1;
    const size_t responses_mib = responses ? (sz_responses_bytes(responses) >> 20) + 1 : 0;
    printf("memory: at most %zu MiB: %zu of the budget's %d for the scene, ",
           scene_mib + responses_mib + PROGRAM_MIB, scene_mib, SZ_MEMORY_BUDGET_MIB);
    if (responses)
        printf("%zu for the responses, ", responses_mib);
    printf("and %d for the program\n", PROGRAM_MIB);
}

static void describe(const sz_settings *settings, const soundzone_report *report)
{
    const sz_scene *scene = &settings->scene;
    const sz_responses *responses = scene->room.responses;
    describe_array(&scene->array);
    printf("room: %s", sz_room_model_name(scene->room.model));
    if (responses)
        describe_responses(&scene->array, responses);
    else
        printf(", sound at %.4g m/s\n", scene->room.speed_of_sound);
    printf("filters: %d taps at %g Hz, with a delay of %d (%.1f ms)\n", scene->taps, scene->rate,
           scene->delay, 1000 * scene->delay / scene->rate);
    describe_listeners(settings, report);
    describe_memory(settings);
    printf("OSC: %s, port %d\n", settings->osc.bind, settings->osc.port);
    if (settings->web.enabled)
        printf("web page: %s, port %d\n", settings->web.bind, settings->web.port);
    if (settings->state_path[0])
        printf("state: %s\n", settings->state_path);
}

static sz_status run(const sz_arguments *arguments, sz_error *error)
{
    sz_designed designed = {0};
    const sz_status status = sz_designed_load(arguments, &designed, error);
    if (!status) {
        printf("%s: OK\n", sz_config_path(arguments));
        describe(&designed.scene->ready, designed.report);
    }
    sz_designed_free(&designed);
    return status;
}

const sz_command sz_command_check = {
    .name = "check",
    .usage = "CONF",
    .summary = "validate a config, and describe its scene",
    .description = "It reads any measured responses and designs the filters once, so a config that "
                   "passes is one that the daemon can play. It needs no JACK server.",
    .takes_config = true,
    .run = run,
};
