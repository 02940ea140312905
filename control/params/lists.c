/* The lists of zones and of programmes: their defaults, their names, and which serves which. */
#include <string.h>

#include "control/params/key.h"
#include "control/params/sections.h"
#include "dsp/design/methods/file.h"

/* For the settings that have no owner, or for one zone or programme. */
static sz_status set_defaults(sz_settings *settings, bool programme, int owner, sz_error *error)
{
    sz_status status = SZ_OK;
    for (sz_slot slot = {0}; !status && sz_slot_next(settings, &slot);) {
        const sz_param *param = slot.param;
        if (slot.owner != owner || slot.section->per_programme != programme)
            continue;
        sz_key_set_put(&settings->given, &slot, false);
        if (slot.section->shared) {
            status = sz_slot_set(settings, &slot, &(cJSON){.type = cJSON_NULL}, error);
        } else if (param->initial) {
            cJSON *value = cJSON_Parse(param->initial);
            status = value ? (param->set ? param->set : sz_param_store)(
                                 param, sz_slot_group(settings, &slot), value, error)
                           : sz_out_of_memory(error);
            cJSON_Delete(value);
        }
    }
    sz_scene_set_length(&settings->scene);
    return status;
}

sz_status sz_settings_init(sz_settings *settings, sz_error *error)
{
    memset(settings, 0, sizeof *settings);
    return set_defaults(settings, false, -1, error);
}

int sz_settings_find_zone(const sz_settings *settings, const char *name)
{
    for (int zone = 0; zone < settings->scene.zone_count; zone++)
        if (!strcmp(settings->scene.zones[zone].name, name))
            return zone;
    return -1;
}

int sz_settings_find_programme(const sz_settings *settings, const char *name)
{
    for (int programme = 0; programme < settings->scene.programme_count; programme++)
        if (!strcmp(settings->scene.programmes[programme].name, name))
            return programme;
    return -1;
}

int sz_settings_own_programme(const sz_settings *settings, int zone)
{
    const int programme = sz_scene_programme_of(&settings->scene, zone);
    return programme >= 0 && settings->programme_zones[programme].count == 1 ? programme : -1;
}

sz_status sz_settings_refuse_name(const sz_settings *settings, bool programme, const char *name,
                                  sz_error *error)
{
    const sz_scene *scene = &settings->scene;
    const char *kind = programme ? "programme" : "zone";
    char names[SZ_MAX_ZONES * (SZ_NAME_SIZE + 2)] = "", *end = names;
    for (int i = 0; i < (programme ? scene->programme_count : scene->zone_count); i++)
        end = stpcpy(stpcpy(end, i ? ", " : ""),
                     programme ? scene->programmes[i].name : scene->zones[i].name);
    return sz_refuse(error, "no %s is named \"%s\"; the %ss are: %s", kind, name, kind, names);
}

void sz_settings_match_programmes(sz_settings *settings)
{
    sz_scene *scene = &settings->scene;
    for (int i = 0; i < scene->programme_count; i++) {
        sz_programme *programme = &scene->programmes[i];
        sz_zone_names *zones = &settings->programme_zones[i];
        programme->zones = 0;
        if (!settings->programmes_listed) {
            memcpy(programme->name, scene->zones[i].name, SZ_NAME_SIZE);
            memcpy(zones->names[0], scene->zones[i].name, SZ_NAME_SIZE);
            zones->count = 1;
        }
        for (int n = 0; n < zones->count; n++) {
            const int zone = sz_settings_find_zone(settings, zones->names[n]);
            programme->zones |= zone < 0 ? 0 : 1U << zone;
        }
    }
}

static sz_status start_programme(sz_settings *settings, int index, const char name[SZ_NAME_SIZE],
                                 sz_error *error)
{
    memset(&settings->scene.programmes[index], 0, sizeof(sz_programme));
    memset(&settings->programme_zones[index], 0, sizeof(sz_zone_names));
    memcpy(settings->scene.programmes[index].name, name, SZ_NAME_SIZE);
    settings->scene.programme_count = index + 1;
    return set_defaults(settings, true, index, error);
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
    sz_status status = sz_param_set_name(sz_zone_params, zone, name, error);
    if (status) {
        sz_error_prefix(error, "zones: name");
        return status;
    }
    settings->scene.zone_count++;
    status = set_defaults(settings, false, index, error);
    if (!status && !settings->programmes_listed)
        status = start_programme(settings, index, zone->name, error);
    sz_settings_match_programmes(settings);
    return status;
}

sz_status sz_settings_add_programme(sz_settings *settings, const cJSON *name, sz_error *error)
{
    const int index = settings->programmes_listed ? settings->scene.programme_count : 0;
    if (index == SZ_MAX_INPUTS)
        return sz_refuse(error, "programmes: the limit is %d programmes", SZ_MAX_INPUTS);
    if (index && cJSON_IsString(name) &&
        sz_settings_find_programme(settings, name->valuestring) >= 0)
        return sz_refuse(error, "programmes: two are named \"%s\"", name->valuestring);
    sz_programme named;
    const sz_status status = sz_param_set_name(sz_programme_params, &named, name, error);
    if (status) {
        sz_error_prefix(error, "programmes: name");
        return status;
    }
    settings->programmes_listed = true;
    return start_programme(settings, index, named.name, error);
}

static sz_status check_zones_of(const sz_settings *settings, int programme, sz_error *error)
{
    const sz_zone_names *zones = &settings->programme_zones[programme];
    if (!zones->count)
        return sz_refuse(error, "is required, with the names of those that should hear it");
    unsigned seen = 0;
    for (int n = 0; n < zones->count; n++) {
        const char *name = zones->names[n];
        const int zone = sz_settings_find_zone(settings, name);
        if (zone < 0)
            return sz_settings_refuse_name(settings, false, name, error);
        if (seen >> zone & 1)
            return sz_refuse(error, "names zone \"%s\" twice", name);
        seen |= 1U << zone;
        const int first = sz_scene_programme_of(&settings->scene, zone);
        if (first != programme)
            return sz_refuse(error,
                             "zone \"%s\" is in the programme \"%s\" too, and can be in only one",
                             name, settings->scene.programmes[first].name);
    }
    return SZ_OK;
}

static sz_status check_inputs(const sz_scene *scene, sz_error *error)
{
    const int inputs = sz_scene_inputs(scene);
    if (inputs > SZ_MAX_INPUTS)
        return sz_refuse(error, "programmes: have %d channels in all, and the limit is %d", inputs,
                         SZ_MAX_INPUTS);
    for (int i = 0; i < inputs; i++)
        for (int j = 0; j < i; j++) {
            const sz_input one = sz_scene_input(scene, j), other = sz_scene_input(scene, i);
            if (!strcmp(one.name, other.name))
                return sz_refuse(error,
                                 "programmes: \"%s\" and \"%s\" both have an input named \"%s\"",
                                 scene->programmes[one.programme].name,
                                 scene->programmes[other.programme].name, one.name);
        }
    return SZ_OK;
}

sz_status sz_settings_check_names(const sz_settings *settings, sz_error *error)
{
    const sz_scene *scene = &settings->scene;
    if (!scene->zone_count)
        return sz_refuse(error, "zones: is required, with 1 to %d zones", SZ_MAX_ZONES);
    for (int zone = 0; zone < scene->zone_count; zone++)
        if (sz_settings_find_zone(settings, scene->zones[zone].name) != zone)
            return sz_refuse(error, "zones: two are named \"%s\"", scene->zones[zone].name);
    for (int programme = 0; programme < scene->programme_count; programme++) {
        const char *name = scene->programmes[programme].name;
        if (sz_settings_find_programme(settings, name) != programme)
            return sz_refuse(error, "programmes: two are named \"%s\"", name);
        if (check_zones_of(settings, programme, error)) {
            sz_error_prefix(error, "programmes.%s.zones", name);
            return SZ_BAD_INPUT;
        }
    }
    return check_inputs(scene, error);
}
