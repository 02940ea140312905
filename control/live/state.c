#include "control/live/state.h"

#include <stdlib.h>
#include <string.h>

#include "control/live/document.h"
#include "control/params/param.h"
#include "engine/log.h"

enum {
    MAX_CHANGES = 2048
};

static cJSON *member(const cJSON *object, const char *name)
{
    return cJSON_GetObjectItemCaseSensitive(object, name);
}

cJSON *sz_state_changes(const cJSON *config_values, const sz_settings *settings)
{
    cJSON *values = sz_params_live_values(settings), *changes = cJSON_CreateObject();
    bool whole = values && changes;
    for (const cJSON *value = whole ? values->child : NULL; value && whole; value = value->next) {
        const cJSON *replaced = member(config_values, value->string);
        if (cJSON_Compare(value, replaced, true))
            continue;
        cJSON *change = cJSON_AddObjectToObject(changes, value->string);
        whole =
            change && cJSON_AddItemToObject(change, "value", cJSON_Duplicate(value, true)) &&
            cJSON_AddItemToObject(change, "config",
                                  replaced ? cJSON_Duplicate(replaced, true) : cJSON_CreateNull());
    }
    cJSON_Delete(values);
    if (whole)
        return changes;
    cJSON_Delete(changes);
    return NULL;
}

static sz_status apply_change(sz_settings *settings, const cJSON *config_values,
                              const cJSON *change, sz_error *error)
{
    const cJSON *now = member(config_values, change->string);
    if (now && !cJSON_Compare(now, member(change, "config"), true))
        return SZ_OK;
    return sz_param_set_live(settings, change->string, member(change, "value"), error);
}

sz_status sz_state_apply(sz_settings *settings, const cJSON *changes, sz_error *error)
{
    cJSON *config_values = sz_params_live_values(settings);
    sz_status status = config_values ? SZ_OK : sz_out_of_memory(error);
    for (const cJSON *change = changes->child; change && status == SZ_OK; change = change->next)
        status = apply_change(settings, config_values, change, error);
    cJSON_Delete(config_values);
    return status;
}

/* A lowered or muted fader is worth keeping even if the rest no longer fits. */
static int restore_one_by_one(sz_settings *settings, sz_settings *trial, const cJSON *changes,
                              sz_error *error)
{
    cJSON *config_values = sz_params_live_values(settings);
    int unfit = 0;
    for (const cJSON *change = changes->child; change; change = change->next) {
        sz_error why;
        memcpy(trial, settings, sizeof *trial);
        if (apply_change(trial, config_values, change, &why) == SZ_OK &&
            sz_settings_check(trial, &why) == SZ_OK) {
            memcpy(settings, trial, sizeof *trial);
            continue;
        }
        sz_log(SZ_LOG_WARNING, "the state's %s is not restored: %s", change->string, why.text);
        if (!unfit++)
            sz_error_set(error, "%s", why.text);
    }
    cJSON_Delete(config_values);
    return unfit;
}

int sz_state_restore(sz_settings *settings, const cJSON *changes, sz_error *error)
{
    sz_settings *trial = malloc(sizeof *trial);
    if (!trial) {
        sz_error_set(error, "out of memory");
        return cJSON_GetArraySize(changes);
    }
    int unfit = 0;
    memcpy(trial, settings, sizeof *trial);
    if (sz_state_apply(trial, changes, NULL) == SZ_OK && sz_settings_check(trial, NULL) == SZ_OK)
        memcpy(settings, trial, sizeof *trial);
    else
        unfit = restore_one_by_one(settings, trial, changes, error);
    free(trial);
    return unfit;
}

sz_status sz_state_parse(const char *bytes, size_t size, cJSON **changes, sz_error *error)
{
    cJSON *content;
    const sz_status status = sz_document_parse("state", bytes, size, MAX_CHANGES, &content, error);
    if (status != SZ_OK)
        return status;
    for (const cJSON *change = content->child; change; change = change->next)
        if (!member(change, "value") || !member(change, "config")) {
            sz_error_set(error, "its \"%s\" lacks \"value\" or \"config\"", change->string);
            cJSON_Delete(content);
            return SZ_BAD_INPUT;
        }
    *changes = content;
    return SZ_OK;
}

char *sz_state_print(const cJSON *changes)
{
    return sz_document_print("state", changes);
}
