#include "control/params/address.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "control/params/array_params.h"
#include "control/params/key.h"
#include "control/params/pad.h"
#include "control/params/pattern.h"
#include "control/params/sections.h"
#include "control/params/tracking.h"

static sz_status need_arguments(const cJSON *arguments, int count, sz_error *error)
{
    const int given = cJSON_GetArraySize(arguments);
    if (given != count)
        return sz_refuse(error, "takes %d argument%s, not %d", count, count == 1 ? "" : "s", given);
    return SZ_OK;
}

/* Tablets send every number as a float, wherever the finger left the fader. */
static void coerce(const sz_param *param, cJSON *value)
{
    if (!cJSON_IsNumber(value) || !isfinite(value->valuedouble))
        return;
    if (param->type == SZ_PARAM_INTEGER)
        cJSON_SetNumberHelper(value, round(value->valuedouble));
    if (param->type == SZ_PARAM_BOOL)
        cJSON_SetNumberHelper(value, fabs(value->valuedouble) >= 0.5);
}

/* The value that a message's arguments stand for, for the caller to delete. */
static sz_status value_for(const sz_param *param, const cJSON *arguments, cJSON **value,
                           sz_error *error)
{
    const bool several = param->capacity || param->get || param->type >= SZ_PARAM_POINT;
    const sz_status status = several ? SZ_OK : need_arguments(arguments, 1, error);
    if (status)
        return status;
    *value =
        cJSON_Duplicate(cJSON_GetArraySize(arguments) == 1 ? arguments->child : arguments, true);
    if (!*value)
        return sz_out_of_memory(error);
    coerce(param, *value);
    for (cJSON *item = (*value)->child; item; item = item->next)
        coerce(param, item);
    return SZ_OK;
}

static sz_status read_arguments(const sz_param *param, void *group, const cJSON *arguments,
                                sz_error *error)
{
    cJSON *value = NULL;
    sz_status status = value_for(param, arguments, &value, error);
    if (!status)
        status = sz_param_store(param, group, value, error);
    cJSON_Delete(value);
    return status;
}

static sz_status read_switch(const cJSON *arguments, bool *on, sz_error *error)
{
    const sz_param row = {"", SZ_PARAM_BOOL, .size = sizeof *on,
                          .allowed = "on or off (1 or 0, T or F)"};
    return read_arguments(&row, on, arguments, error);
}

sz_status sz_address_read_switch(const cJSON *argument, bool *on, sz_error *error)
{
    cJSON alone = *argument;
    alone.next = NULL;
    return read_switch(&(cJSON){.type = cJSON_Array, .child = &alone}, on, error);
}

static bool is_word(const cJSON *arguments, const char *wanted)
{
    const char *word =
        cJSON_GetArraySize(arguments) == 1 ? cJSON_GetStringValue(arguments->child) : NULL;
    return word && !strcasecmp(word, wanted);
}

/* `prefix` is empty, "zones.<name>." or the like. */
static sz_status apply_key(sz_settings *settings, const char *prefix, const char *path,
                           const cJSON *arguments, sz_error *error)
{
    char key[2 * SZ_KEY_SIZE];
    const bool rses = !strcmp(path, "design/rses");
    snprintf(key, sizeof key, "%s%s", prefix, rses ? "design/subarray" : path);
    for (char *slash = key; (slash = strchr(slash, '/'));)
        *slash = '.';
    sz_slot slot;
    sz_status status = sz_slot_find(settings, key, &slot, error);
    if (status)
        return status;
    if (!slot.param->live)
        return sz_refuse(error, "%s: can only be set in the config", key);

    cJSON *value = NULL;
    bool on = false;
    if (slot.section->shared && is_word(arguments, "shared")) {
        value = cJSON_CreateNull();
    } else if (slot.section->shared && is_word(arguments, "own")) {
        value = sz_slot_get(settings, &slot);
    } else if (rses) {
        status = read_switch(arguments, &on, error);
        value = cJSON_CreateString(on ? "rses" : "none");
    } else {
        status = value_for(slot.param, arguments, &value, error);
    }
    if (!status)
        status = sz_slot_set(settings, &slot, value, error);
    cJSON_Delete(value);
    return status;
}

static sz_status apply_fader(sz_settings *settings, const char *prefix, const char *path,
                             const cJSON *arguments, sz_error *error)
{
    return apply_key(settings, prefix, strcmp(path, "gain") ? path : "gain_db", arguments, error);
}

/* `how` is x, y, xy or pad. */
static sz_status move_zone(sz_settings *settings, int zone, const char *how, const cJSON *arguments,
                           sz_error *error)
{
    static const sz_param metres = {"", SZ_PARAM_NUMBER, .min = -SZ_MAX_COORDINATE,
                                    .max = SZ_MAX_COORDINATE, .unit = "m"};
    static const sz_param fraction = {"", SZ_PARAM_NUMBER, .min = 0, .max = 1};
    const bool pad = !strcmp(how, "pad");
    const int count = how[1] ? 2 : 1;
    double number[2] = {0};
    sz_status status = need_arguments(arguments, count, error);
    for (int i = 0; !status && i < count; i++)
        status = sz_param_number(pad ? &fraction : &metres, cJSON_GetArrayItem(arguments, i),
                                 &number[i], error);
    if (status)
        return status;

    sz_region *region = &settings->scene.zones[zone].region;
    if (region->microphone_count)
        return sz_refuse(error, "the zone is given by its microphones, so it cannot be moved");
    region->placed = true;
    if (pad)
        sz_pad_to_floor(&settings->pad, number, &region->position);
    if (how[0] == 'x')
        region->position.x = number[0];
    if (strchr(how, 'y'))
        region->position.y = number[count - 1];
    return SZ_OK;
}

static sz_status place_zone(sz_settings *settings, int zone, const cJSON *arguments,
                            sz_error *error)
{
    sz_track_sample sample;
    const sz_status status = sz_pose_read(settings, zone, arguments, &sample, error);
    if (status)
        return status;
    sz_region *region = &settings->scene.zones[zone].region;
    sz_point at = sample.pose.position;
    at.z = sample.no_height ? region->position.z : at.z;
    if (!(sqrt(sz_dot(at, at)) <= SZ_MAX_COORDINATE) || !isfinite(sample.pose.heading))
        return sz_refuse(error, "must be finite, and within %d m of the origin", SZ_MAX_COORDINATE);
    region->placed = true;
    region->position = at;
    region->heading = sz_wrap_degrees(sample.pose.heading);
    return SZ_OK;
}

static sz_status apply_zone(sz_settings *settings, const char *path, const cJSON *arguments,
                            sz_error *error)
{
    const int length = (int)strcspn(path, "/");
    char name[SZ_KEY_SIZE], prefix[SZ_KEY_SIZE + 8];
    snprintf(name, sizeof name, "%.*s", length, path);
    snprintf(prefix, sizeof prefix, "zones.%s.", name);
    if (!length || !path[length])
        return sz_refuse(error, "unknown address; a zone's are like /zone/<name>/xy");
    const char *rest = path + length + 1;
    const int zone = sz_settings_find_zone(settings, name);
    if (zone >= 0 &&
        (!strcmp(rest, "xy") || !strcmp(rest, "x") || !strcmp(rest, "y") || !strcmp(rest, "pad")))
        return move_zone(settings, zone, rest, arguments, error);
    if (zone >= 0 && !strcmp(rest, "pose"))
        return place_zone(settings, zone, arguments, error);
    return apply_fader(settings, prefix, rest, arguments, error);
}

static sz_status apply_programme(sz_settings *settings, const char *path, const cJSON *arguments,
                                 sz_error *error)
{
    const int length = (int)strcspn(path, "/");
    if (!length || !path[length])
        return sz_refuse(error, "unknown address; a programme's are like /programme/<name>/gain");
    char prefix[SZ_KEY_SIZE + 16];
    snprintf(prefix, sizeof prefix, "programmes.%.*s.", length, path);
    return apply_fader(settings, prefix, path + length + 1, arguments, error);
}

static sz_status apply_speaker(sz_array *array, const char *path, const cJSON *arguments,
                               sz_error *error)
{
    char *rest;
    const long number = strtol(path, &rest, 10);
    if (path[0] < '1' || path[0] > '9' || number > array->count)
        return sz_refuse(error, "no such loudspeaker; they are numbered from 1 to %d",
                         array->count);
    if (!strcmp(rest, "/on")) {
        bool on = false;
        const sz_status status = read_switch(arguments, &on, error);
        if (!status)
            array->dead[number - 1] = !on;
        return status;
    }
    for (const sz_trim_param *row = sz_trim_params; rest[0] == '/' && row->address; row++)
        if (!strcmp(rest + 1, row->address))
            return read_arguments(&row->param, &array->trim[number - 1], arguments, error);
    return sz_refuse(error, "unknown address; a loudspeaker has on, gain, delay and invert");
}

static const char *after(const char *address, const char *start)
{
    return strncmp(address, start, strlen(start)) ? NULL : address + strlen(start);
}

static sz_status apply_pattern(sz_settings *settings, const char *pattern, const cJSON *arguments,
                               sz_error *error)
{
    cJSON *matches = NULL;
    sz_status status = sz_address_find(settings, pattern, false, &matches, error);
    for (const cJSON *each = status ? NULL : matches->child; each && !status; each = each->next) {
        const char *address = cJSON_GetObjectItem(each, "address")->valuestring;
        status = sz_address_apply(settings, address, arguments, error);
        if (status)
            sz_error_prefix(error, "it matches %s", address);
    }
    cJSON_Delete(matches);
    return status;
}

sz_status sz_address_apply(sz_settings *settings, const char *address, const cJSON *arguments,
                           sz_error *error)
{
    if (!cJSON_IsArray(arguments))
        return sz_refuse(error, "the arguments must be a list");
    if (sz_is_pattern(address))
        return apply_pattern(settings, address, arguments, error);
    if (strlen(address) < SZ_KEY_SIZE && !strchr(address, '.')) {
        if (after(address, "/zone/"))
            return apply_zone(settings, after(address, "/zone/"), arguments, error);
        if (after(address, "/programme/"))
            return apply_programme(settings, after(address, "/programme/"), arguments, error);
        if (after(address, "/speaker/"))
            return apply_speaker(&settings->scene.array, after(address, "/speaker/"), arguments,
                                 error);
        if (after(address, "/master/"))
            return apply_fader(settings, "audio.", after(address, "/master/"), arguments, error);
        if (after(address, "/design/") || after(address, "/tolerance/") ||
            after(address, "/room/") || after(address, "/tracker/"))
            return apply_key(settings, "", address + 1, arguments, error);
    }
    return sz_refuse(error,
                     "unknown address; settings are under /zone, /programme, /master, /design, "
                     "/tolerance, /room, /tracker and /speaker");
}

static bool names_mute(const char *pattern, const char *list, const char *name)
{
    char address[SZ_KEY_SIZE];
    stpcpy(stpcpy(stpcpy(address, list), name), "/mute");
    return sz_pattern_matches(pattern, address);
}

unsigned sz_address_read_mutes(const sz_settings *settings, const char *address,
                               const cJSON *arguments, bool *on)
{
    const sz_scene *scene = &settings->scene;
    if (!(sz_is_pattern(address) || strstr(address, "/mute")) || !cJSON_IsArray(arguments) ||
        read_switch(arguments, on, NULL))
        return 0;
    unsigned mutes = (unsigned)names_mute(address, "/master", "") << SZ_MASTER_FADER;
    for (int i = 0; i < scene->programme_count; i++)
        mutes |= (unsigned)names_mute(address, "/programme/", scene->programmes[i].name) << i;
    for (int zone = 0; zone < scene->zone_count; zone++) {
        const int own = sz_settings_own_programme(settings, zone);
        if (own >= 0 && names_mute(address, "/zone/", scene->zones[zone].name))
            mutes |= 1U << own;
    }
    return mutes;
}

bool sz_address_is_ignored(const char *address)
{
    const size_t length = strlen(address);
    return length > 2 && !strcmp(address + length - 2, "/z");
}
