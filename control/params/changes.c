/* Settings as the messages that would set them: the other direction of address.c. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "control/params/address.h"
#include "control/params/array_params.h"
#include "control/params/key.h"
#include "control/params/pad.h"
#include "control/params/pattern.h"
#include "control/params/sections.h"

static void flatten(cJSON *arguments, const cJSON *value)
{
    if (cJSON_IsArray(value) || cJSON_IsObject(value)) {
        for (const cJSON *item = value->child; item; item = item->next)
            flatten(arguments, item);
    } else if (!cJSON_IsNull(value)) {
        cJSON_AddItemToArray(arguments, cJSON_Duplicate(value, true));
    }
}

/* Takes the value over. */
__attribute__((format(printf, 3, 4))) static void add(cJSON *messages, cJSON *value,
                                                      const char *format, ...)
{
    char address[2 * SZ_KEY_SIZE];
    va_list parts;
    va_start(parts, format);
    vsnprintf(address, sizeof address, format, parts);
    va_end(parts);
    for (char *dot = address; (dot = strchr(dot, '.'));)
        *dot = '/';
    cJSON *message = sz_value_append(cJSON_CreateObject(), "address", cJSON_CreateString(address));
    cJSON *arguments = cJSON_AddArrayToObject(message, "args");
    if (arguments && value)
        flatten(arguments, value);
    if (!arguments || !cJSON_AddItemToArray(messages, message))
        cJSON_Delete(message);
    cJSON_Delete(value);
}

static bool differs(const sz_param *param, const void *before, const void *now)
{
    return !before || memcmp((const char *)before + param->offset,
                             (const char *)now + param->offset, param->size) != 0;
}

/* Which addresses a setting is listed under. */
typedef enum {
    FIRST_ADDRESS,
    AS_SUBSCRIBED, /* all its names and shorthands, while it has a value */
    EVERY_ADDRESS,
} listing;

static void add_position(cJSON *messages, const sz_settings *now, const sz_zone *zone)
{
    const sz_point at = zone->region.position;
    double touch[2];
    sz_pad_from_floor(&now->pad, at, touch);
    add(messages, cJSON_CreateDoubleArray((double[]){at.x, at.y}, 2), "/zone/%s/xy", zone->name);
    add(messages, cJSON_CreateNumber(at.x), "/zone/%s/x", zone->name);
    add(messages, cJSON_CreateNumber(at.y), "/zone/%s/y", zone->name);
    add(messages, cJSON_CreateDoubleArray(touch, 2), "/zone/%s/pad", zone->name);
}

/* `list` is "/zone/" or "/programme/" before a name, or both are empty. */
static void add_value(cJSON *messages, const sz_settings *now, const sz_slot *slot,
                      const char *list, const char *name, listing how)
{
    const sz_param *param = slot->param;
    const bool master = slot->section->params == sz_audio_params && param->live;
    const bool fader = slot->section->params == sz_fader_params || master;
    char start[SZ_KEY_SIZE];
    snprintf(start, sizeof start, "%s%s%s%s", list, name, slot->section->prefix[0] ? "/" : "",
             master ? "master" : slot->section->prefix);

    cJSON *value = sz_slot_get(now, slot);
    if (cJSON_IsNull(value) && how == AS_SUBSCRIBED) {
        cJSON_Delete(value);
        return;
    }
    if (how != FIRST_ADDRESS && !cJSON_IsNull(value) && slot->section->params == sz_zone_params &&
        !strcmp(param->key, "position"))
        add_position(messages, now, &now->scene.zones[slot->owner]);
    if (how != FIRST_ADDRESS && cJSON_IsString(value) && !strcmp(param->key, "subarray"))
        add(messages, cJSON_CreateBool(!strcmp(value->valuestring, "rses")), "%s/rses", start);
    add(messages, value, "%s/%s", start,
        fader && !strcmp(param->key, "gain_db") ? "gain" : param->key);
}

static void add_slot(cJSON *messages, const sz_settings *now, const sz_slot *slot, listing how)
{
    const sz_scene *scene = &now->scene;
    const bool programme = slot->section->per_programme;
    if (slot->owner < 0)
        add_value(messages, now, slot, "", "", how);
    for (int zone = 0; slot->section->per_zone && zone < scene->zone_count; zone++)
        if (slot->owner == (programme ? sz_settings_own_programme(now, zone) : zone))
            add_value(messages, now, slot, "/zone/", scene->zones[zone].name, how);
    if (programme && (now->programmes_listed || how != AS_SUBSCRIBED))
        add_value(messages, now, slot, "/programme/", scene->programmes[slot->owner].name, how);
}

void sz_address_add_speakers(cJSON *messages, const sz_array *before, const sz_array *now)
{
    for (int i = 0; i < now->count; i++) {
        if (!before || before->dead[i] != now->dead[i])
            add(messages, cJSON_CreateBool(!now->dead[i]), "/speaker/%d/on", i + 1);
        for (const sz_trim_param *row = sz_trim_params; row->address; row++)
            if (differs(&row->param, before ? &before->trim[i] : NULL, &now->trim[i]))
                add(messages, sz_param_fetch(&row->param, &now->trim[i]), "/speaker/%d/%s", i + 1,
                    row->address);
    }
}

cJSON *sz_address_changes(const sz_settings *before, const sz_settings *now)
{
    cJSON *messages = cJSON_CreateArray();
    if (!messages)
        return NULL;
    for (sz_slot slot = {0}; sz_slot_next(now, &slot);)
        if (slot.param->live && slot.section->params != sz_array_params &&
            differs(slot.param, before ? sz_slot_group(before, &slot) : NULL,
                    sz_slot_group(now, &slot)))
            add_slot(messages, now, &slot, AS_SUBSCRIBED);
    sz_address_add_speakers(messages, before ? &before->scene.array : NULL, &now->scene.array);
    return messages;
}

cJSON *sz_address_message(const sz_settings *settings, const sz_slot *slot)
{
    cJSON messages = {.type = cJSON_Array};
    add_slot(&messages, settings, slot, FIRST_ADDRESS);
    cJSON *first = cJSON_DetachItemFromArray(&messages, 0);
    cJSON_Delete(messages.child);
    return first;
}

sz_status sz_address_find(const sz_settings *settings, const char *pattern, bool fixed,
                          cJSON **messages, sz_error *error)
{
    if (sz_pattern_check(pattern, error))
        return SZ_BAD_INPUT;
    cJSON *all = cJSON_CreateArray();
    if (!all)
        return sz_out_of_memory(error);
    for (sz_slot slot = {0}; sz_slot_next(settings, &slot);) {
        const bool settable = slot.param->live && slot.section->params != sz_array_params;
        if (settable || (fixed && !slot.param->secret))
            add_slot(all, settings, &slot, EVERY_ADDRESS);
    }
    sz_address_add_speakers(all, NULL, &settings->scene.array);
    for (cJSON *each = all->child, *next; each; each = next) {
        next = each->next;
        if (!sz_pattern_matches(pattern, cJSON_GetObjectItem(each, "address")->valuestring))
            cJSON_Delete(cJSON_DetachItemViaPointer(all, each));
    }
    if (!all->child) {
        cJSON_Delete(all);
        return sz_refuse(error, "no setting has such an address%s",
                         sz_is_pattern(pattern) ? " as the pattern asks for" : "");
    }
    *messages = all;
    return SZ_OK;
}
