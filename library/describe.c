/* What a caller can learn of a scene before any design. */
#include "control/params/unused.h"
#include "dsp/room/room.h"
#include "library/call.h"
#include "library/json.h"
#include "library/scene.h"

static void add_inputs(sz_json *json, const sz_scene *scene)
{
    cJSON *list = sz_json_add(json, json->root, "inputs", cJSON_CreateArray());
    for (int index = 0; index < sz_scene_inputs(scene); index++) {
        const sz_input input = sz_scene_input(scene, index);
        cJSON *entry = sz_json_add(json, list, NULL, cJSON_CreateObject());
        sz_json_text(json, entry, "name", input.name);
        sz_json_text(json, entry, "programme", scene->programmes[input.programme].name);
        sz_json_number(json, entry, "channel", input.channel);
    }
}

static void add_zones(sz_json *json, const sz_scene *scene)
{
    cJSON *list = sz_json_add(json, json->root, "zones", cJSON_CreateArray());
    for (int zone = 0; zone < scene->zone_count; zone++) {
        const sz_region *region = &scene->zones[zone].region;
        const int programme = sz_scene_programme_of(scene, zone);
        sz_receiver receivers[SZ_MAX_POINTS];
        cJSON *entry = sz_json_add(json, list, NULL, cJSON_CreateObject());
        sz_json_text(json, entry, "name", scene->zones[zone].name);
        sz_json_text(json, entry, "programme",
                     programme < 0 ? NULL : scene->programmes[programme].name);
        sz_json_number(json, entry, "bright",
                       sz_room_receivers(&scene->room, region, SZ_BRIGHT, receivers));
        sz_json_number(json, entry, "dark",
                       sz_room_receivers(&scene->room, region, SZ_DARK, receivers));
    }
}

static void add_warnings(sz_json *json, const sz_settings *settings)
{
    cJSON *list = sz_json_add(json, json->root, "warnings", cJSON_CreateArray());
    const sz_responses *responses = settings->scene.room.responses;
    for (int i = 0; responses && i < responses->warnings.count; i++)
        sz_json_text(json, list, NULL, responses->warnings.line[i].text);
    for (sz_slot slot = {0}; sz_slot_next(settings, &slot);) {
        sz_error warning = {""};
        if (sz_key_set_has(&settings->given, &slot) &&
            sz_key_explain_unused(settings, &slot, &warning))
            json->failed = true;
        if (warning.text[0])
            sz_json_text(json, list, NULL, warning.text);
    }
}

static sz_status describe(const sz_settings *settings, soundzone_report **report, sz_error *error)
{
    const sz_scene *scene = &settings->scene;
    sz_json json = {cJSON_CreateObject(), false};
    sz_json_number(&json, json.root, "rate", scene->rate);
    sz_json_number(&json, json.root, "taps", scene->taps);
    sz_json_number(&json, json.root, "delay", scene->delay);
    sz_json_number(&json, json.root, "speakers", scene->array.count);
    add_inputs(&json, scene);
    add_zones(&json, scene);
    add_warnings(&json, settings);
    return sz_json_finish(&json, report, error);
}

soundzone_status soundzone_describe(soundzone_scene *scene, soundzone_report **report,
                                    soundzone_message message)
{
    sz_call call;
    sz_error *error = sz_call_begin(&call);
    *report = NULL;
    const sz_status status = sz_scene_prepare(scene, error);
    return sz_call_end(&call, status ? status : describe(&scene->ready, report, error), message);
}

static sz_status tabulate(const sz_settings *settings, const char *name, sz_role role,
                          const double *hz, size_t frequencies, double *transfer, size_t count,
                          sz_error *error)
{
    const sz_scene *scene = &settings->scene;
    const int zone = sz_settings_find_zone(settings, name), speakers = scene->array.count;
    if (zone < 0)
        return sz_refuse(error, "no zone is named \"%.64s\"", name);
    sz_receiver receivers[SZ_MAX_POINTS];
    const int points = sz_room_receivers(&scene->room, &scene->zones[zone].region, role, receivers);
    if (count != frequencies * points * speakers * 2)
        return sz_refuse(error,
                         "the transfer functions take %zu frequencies x %d receivers x %d "
                         "loudspeakers x 2 numbers, not %zu",
                         frequencies, points, speakers, count);
    for (size_t i = 0; i < frequencies; i++)
        if (!(hz[i] >= 0 && hz[i] <= scene->rate / 2))
            return sz_refuse(error, "a frequency must be from 0 to %g Hz, not %g", scene->rate / 2,
                             hz[i]);
    sz_room *room = NULL;
    const sz_status status = sz_scene_room(scene, &room, error);
    for (size_t row = 0; !status && row < frequencies * points; row++)
        sz_room_at(room, &receivers[row % points], hz[row / points],
                   (double complex *)transfer + row * speakers);
    sz_room_free(room);
    return status;
}

soundzone_status soundzone_transfer(soundzone_scene *scene, const char *zone, int dark,
                                    const double *hz, size_t frequencies, double *transfer,
                                    size_t count, soundzone_message message)
{
    sz_call call;
    sz_error *error = sz_call_begin(&call);
    sz_status status = sz_scene_prepare(scene, error);
    if (!status)
        status = tabulate(&scene->ready, zone, dark ? SZ_DARK : SZ_BRIGHT, hz, frequencies,
                          transfer, count, error);
    return sz_call_end(&call, status, message);
}
