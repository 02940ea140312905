#include "control/params/param.h"

#include <stdio.h>
#include <string.h>

#include "control/params/key.h"
#include "control/params/rows.h"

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

static void share_design(sz_settings *settings, const sz_param *param, int zone)
{
    char *to = (char *)&settings->scene.programmes[zone].design;
    const char *from = (const char *)&settings->design;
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
    const uint64_t own = sz_slot_design_bit(slot);
    if (own && cJSON_IsNull(value)) {
        settings->own_design[slot->zone] &= ~own;
        share_design(settings, param, slot->zone);
        return SZ_OK;
    }

    void *group = sz_slot_group(settings, slot);
    const sz_status status = param->type == SZ_PARAM_PATH && cJSON_IsString(value)
                                 ? store_path(settings, param, group, value, error)
                                 : store(param, group, value, error);
    if (status) {
        sz_error_prefix(error, "%s", slot->key);
    } else if (own) {
        settings->own_design[slot->zone] |= own;
    } else if (slot->section->rows == sz_design_rows) {
        for (int zone = 0; zone < settings->scene.zone_count; zone++)
            if (!(settings->own_design[zone] >> (param - sz_design_rows) & 1))
                store(param, &settings->scene.programmes[zone].design, value, NULL);
    } else if (slot->section->rows == sz_web_rows) {
        settings->web.enabled = true;
    }
    return status;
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
