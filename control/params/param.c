#include "control/params/param.h"

#include <stdio.h>
#include <string.h>

#include "control/params/key.h"
#include "control/params/sections.h"
#include "dsp/design/methods/file.h"

static sz_status store(const sz_param *param, void *group, const cJSON *value, sz_error *error)
{
    sz_status status = SZ_OK;
    if (param->set) {
        status = param->set(param, group, value, error);
    } else if (cJSON_IsNull(value) && !param->initial) {
        memset((char *)group + param->offset, 0, param->size);
        if (param->capacity)
            memset((char *)group + param->count_offset, 0, sizeof(int));
    } else {
        status = sz_param_store(param, group, value, error);
    }
    if (!status && param->then)
        param->then(group);
    return status;
}

static sz_status store_path(const sz_settings *settings, const sz_param *param, void *group,
                            const cJSON *value, sz_error *error)
{
    char path[SZ_PATH_SIZE];
    const sz_status status = sz_settings_path(settings, value->valuestring, path, error);
    const cJSON whole = {.type = cJSON_String, .valuestring = path};
    return status ? status : store(param, group, &whole, error);
}

static void follow_shared(sz_settings *settings, const sz_slot *slot)
{
    const sz_param *param = slot->param;
    char *to = sz_slot_group(settings, slot);
    const char *from = (const char *)settings + slot->section->shared;
    memcpy(to + param->offset, from + param->offset, param->size);
    if (param->capacity)
        memcpy(to + param->count_offset, from + param->count_offset, sizeof(int));
    if (param->then)
        param->then(to);
}

sz_status sz_slot_set(sz_settings *settings, const sz_slot *slot, const cJSON *value,
                      sz_error *error)
{
    const sz_param *param = slot->param;
    if (slot->section->shared && cJSON_IsNull(value)) {
        sz_key_set_put(&settings->own, slot, false);
        follow_shared(settings, slot);
        sz_scene_set_length(&settings->scene);
        return SZ_OK;
    }

    if (slot->section->per_programme && param->type == SZ_PARAM_TEXT &&
        !settings->programmes_listed)
        return sz_refuse(error, "%s: follows the zone until there is a list of programmes",
                         slot->key);

    void *group = sz_slot_group(settings, slot);
    const sz_status status = param->type == SZ_PARAM_PATH && cJSON_IsString(value)
                                 ? store_path(settings, param, group, value, error)
                                 : store(param, group, value, error);
    if (status) {
        sz_error_prefix(error, "%s", slot->key);
        return status;
    }
    if (slot->section->shared)
        sz_key_set_put(&settings->own, slot, true);
    for (sz_slot other = {0}; slot->owner < 0 && sz_slot_next(settings, &other);)
        if (sz_slot_overrides(&other, slot) && sz_slot_follows(settings, &other))
            follow_shared(settings, &other);
    if (slot->owner >= 0 && param->type == SZ_PARAM_TEXT)
        sz_settings_match_programmes(settings);
    sz_scene_set_length(&settings->scene);
    settings->web.enabled |= slot->section->params == sz_web_params;
    return SZ_OK;
}

cJSON *sz_slot_get(const sz_settings *settings, const sz_slot *slot)
{
    const sz_param *param = slot->param;
    return (param->get ? param->get : sz_param_fetch)(param, sz_slot_group(settings, slot));
}

sz_status sz_param_set(sz_settings *settings, const char *key, const cJSON *value, sz_error *error)
{
    sz_slot slot;
    const sz_status status = sz_slot_find(settings, key, &slot, error);
    return status ? status : sz_slot_set(settings, &slot, value, error);
}

sz_status sz_param_set_live(sz_settings *settings, const char *key, const cJSON *value,
                            sz_error *error)
{
    sz_slot slot;
    const sz_status status = sz_slot_find(settings, key, &slot, error);
    if (status)
        return status;
    if (!slot.param->live)
        return sz_refuse(error, "%s: can only be set in the config", key);
    return sz_slot_set(settings, &slot, value, error);
}

cJSON *sz_param_get(const sz_settings *settings, const char *key)
{
    sz_slot slot;
    return sz_slot_find(settings, key, &slot, NULL) ? NULL : sz_slot_get(settings, &slot);
}
