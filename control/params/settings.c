#include "control/params/settings.h"

#include <stdio.h>
#include <string.h>

#include "control/params/key.h"
#include "control/params/rows.h"
#include "dsp/design/designer.h"
#include "engine/audio/path.h"

static void set_defaults(sz_settings *settings, int zone)
{
    for (sz_slot slot = {0}; sz_slot_next(settings, &slot);) {
        const sz_param *param = slot.param;
        if (slot.zone != zone || !param->initial || sz_slot_design_bit(&slot))
            continue;
        cJSON *value = cJSON_Parse(param->initial);
        (param->set ? param->set : sz_param_store)(param, sz_slot_group(settings, &slot), value,
                                                   NULL);
        cJSON_Delete(value);
    }
}

void sz_settings_init(sz_settings *settings)
{
    memset(settings, 0, sizeof *settings);
    set_defaults(settings, -1);
}

sz_status sz_settings_add_zone(sz_settings *settings, const cJSON *name, sz_error *error)
{
    const int index = settings->scene.zone_count;
    if (index == SZ_MAX_ZONES)
        return sz_refuse(error, "zones: the limit is %d zones", SZ_MAX_ZONES);
    if (cJSON_IsString(name) && sz_settings_find_zone(settings, name->valuestring) >= 0)
        return sz_refuse(error, "zones: two are named \"%s\"", name->valuestring);

    sz_zone *zone = &settings->scene.zones[index];
    memset(zone, 0, sizeof *zone);
    const sz_param *name_row = &sz_zone_rows[0];
    const sz_status status = name_row->set(name_row, zone, name, error);
    if (status) {
        sz_error_prefix(error, "zones: name");
        return status;
    }
    sz_programme *own = &settings->scene.programmes[settings->scene.programme_count++];
    memset(own, 0, sizeof *own);
    memcpy(own->name, zone->name, sizeof own->name);
    own->zones = 1U << index;
    memcpy(&own->design, &settings->design, sizeof own->design);
    settings->own_design[index] = 0;
    for (int section = 0; sz_section_at(section); section++)
        if (sz_section_at(section)->per_zone)
            settings->given.rows[section * SZ_MAX_ZONES + index] = 0;
    settings->scene.zone_count++;
    set_defaults(settings, index);
    return SZ_OK;
}

int sz_settings_find_zone(const sz_settings *settings, const char *name)
{
    for (int zone = 0; zone < settings->scene.zone_count; zone++)
        if (!strcmp(settings->scene.zones[zone].name, name))
            return zone;
    return -1;
}

sz_status sz_settings_path(const sz_settings *settings, const char *given, char path[SZ_PATH_SIZE],
                           sz_error *error)
{
    const bool relative = given[0] && given[0] != '/' && settings->folder[0];
    if (snprintf(path, SZ_PATH_SIZE, "%s%s%s", relative ? settings->folder : "",
                 relative ? "/" : "", given) >= SZ_PATH_SIZE)
        return sz_refuse(error, "the path is longer than %d bytes", SZ_PATH_SIZE - 1);
    return SZ_OK;
}

static sz_status check_array(const sz_array *array, sz_error *error)
{
    if (array->kind == SZ_ARRAY_LINE && (!array->count || !array->spacing))
        return sz_refuse(error, "array.line: needs both count and spacing");
    if (array->kind == SZ_ARRAY_CIRCLE && (!array->count || !array->radius))
        return sz_refuse(error, "array.circle: needs both count and radius");
    if (!array->count)
        return sz_refuse(error, "array: is required, with one of line, circle, speakers and count");
    for (int i = array->count; i < SZ_MAX_SPEAKERS; i++) {
        const sz_trim *trim = &array->trim[i];
        if (array->dead[i] || trim->gain_db || trim->delay_ms || trim->inverted)
            return sz_refuse(error, "array.%s: names loudspeaker %d, but there are %d",
                             array->dead[i] ? "off" : "trim", i + 1, array->count);
    }
    return SZ_OK;
}

static sz_status check_output_map(const sz_patch_settings *patch, int speakers, sz_error *error)
{
    if (patch->output_map_count && patch->output_map_count != speakers)
        return sz_refuse(
            error,
            "audio.output_map: has %d entries, and needs one for each of the %d loudspeakers",
            patch->output_map_count, speakers);
    for (int i = 0; i < patch->output_map_count; i++)
        for (int j = 0; j < i; j++)
            if (patch->output_map[i] == patch->output_map[j])
                return sz_refuse(error,
                                 "audio.output_map: sends loudspeakers %d and %d both to port %d",
                                 j + 1, i + 1, patch->output_map[i]);
    return SZ_OK;
}

static sz_status check_zone_names(const sz_settings *settings, sz_error *error)
{
    const sz_scene *scene = &settings->scene;
    if (!scene->zone_count)
        return sz_refuse(error, "zones: is required, with 1 to %d zones", SZ_MAX_ZONES);
    for (int zone = 0; zone < scene->zone_count; zone++)
        if (sz_settings_find_zone(settings, scene->zones[zone].name) != zone)
            return sz_refuse(error, "zones: two are named \"%s\"", scene->zones[zone].name);
    return SZ_OK;
}

size_t sz_settings_bytes(const sz_settings *settings)
{
    /* The daemon holds the filters in the making, as playing and as trimmed. The page has two more.
     */
    enum {
        FILTER_COPIES = 3,
        USUAL_PERIOD = 128
    };
    const sz_scene *scene = &settings->scene;
    const sz_path_shape shape = {.inputs = scene->zone_count,
                                 .outputs = scene->array.count,
                                 .taps = scene->taps,
                                 .period = USUAL_PERIOD,
                                 .rate = scene->rate};
    const size_t filters = sizeof(float) * shape.inputs * shape.outputs * shape.taps;
    const size_t copies = FILTER_COPIES + (settings->web.enabled ? 2 : 0);
    return copies * filters + sz_design_bytes(scene) + sz_path_bytes(&shape);
}

sz_status sz_settings_check(const sz_settings *settings, sz_error *error)
{
    const sz_scene *scene = &settings->scene;
    sz_status status = check_array(&scene->array, error);
    if (!status)
        status = check_zone_names(settings, error);
    if (!status)
        status = check_output_map(&settings->patch, scene->array.count, error);
    if (!status)
        status = sz_scene_check(scene, error);
    if (status)
        return status;
    const size_t mib = sz_settings_bytes(settings) >> 20;
    if (mib > SZ_MEMORY_BUDGET_MIB)
        return sz_refuse(
            error,
            "%d zones, %d loudspeakers and %d taps need %zu MiB in this room, and the memory "
            "budget is %d MiB; lower design.taps, or use fewer zones or control points",
            scene->zone_count, scene->array.count, scene->taps, mib, SZ_MEMORY_BUDGET_MIB);
    return SZ_OK;
}
