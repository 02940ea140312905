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
