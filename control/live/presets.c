#include "control/live/presets.h"

#include <stdio.h>
#include <string.h>

#include "control/live/document.h"
#include "control/params/key.h"
#include "engine/log.h"

enum {
    NAME_SIZE = SZ_PRESET_NAME_SIZE
};

bool sz_is_release(const cJSON *arguments)
{
    const cJSON *first = arguments->child;
    return first && !first->next &&
           (cJSON_IsFalse(first) || (cJSON_IsNumber(first) && first->valuedouble == 0));
}

/* Whether a key is of a zone or a programme that the config no longer has, which goes into `name`.
 */
static bool is_orphan(const sz_settings *settings, const char *key, char name[NAME_SIZE])
{
    if (sscanf(key, "programmes.%63[^.]", name) == 1)
        return sz_settings_find_programme(settings, name) < 0;
    return sscanf(key, "zones.%63[^.]", name) == 1 && sz_settings_find_zone(settings, name) < 0;
}

/* Whether a key was for a zone's own programme, and the zone now has none to itself. */
static bool has_lost_programme(const sz_settings *settings, const char *key, char name[NAME_SIZE])
{
    int end = 0;
    if (sscanf(key, "zones.%63[^.].%n", name, &end) != 1 || !end ||
        sz_settings_own_programme(settings, sz_settings_find_zone(settings, name)) >= 0)
        return false;
    for (sz_slot slot = {0}; sz_slot_next(settings, &slot);)
        if (slot.section->per_programme && !strcmp(sz_slot_short_key(&slot), key + end))
            return true;
    return false;
}

sz_status sz_preset_recall(sz_settings *settings, const cJSON *values, sz_error *error)
{
    const bool muted = settings->mix.master.mute;
    char name[NAME_SIZE], skipped[NAME_SIZE] = "";
    sz_status status = SZ_OK;
    for (const cJSON *value = values->child; value && status == SZ_OK; value = value->next) {
        const char *key = value->string;
        const bool orphan = is_orphan(settings, key, name);
        if (!orphan && !has_lost_programme(settings, key, name)) {
            status = sz_param_set_live(settings, key, value, error);
        } else if (strcmp(name, skipped) != 0) {
            sz_log(SZ_LOG_WARNING, "the preset \"%s\" has %s, but %s \"%s\": skipped",
                   values->string ? values->string : "", key,
                   !orphan         ? "no programme is only for zone"
                   : key[0] == 'z' ? "no zone is named"
                                   : "no programme is named",
                   name);
            stpcpy(skipped, name);
        }
    }
    settings->mix.master.mute = muted;
    return status;
}

static sz_status check_name(const char *name, sz_error *error)
{
    sz_error printable;
    sz_error_set(&printable, "%s", name);
    if (!name[0] || strlen(name) >= NAME_SIZE || strchr(name, '/') ||
        strcmp(printable.text, name) != 0)
        return sz_refuse(error,
                         "a preset's name is 1 to %d bytes of printable UTF-8, without \"/\"",
                         NAME_SIZE - 1);
    return SZ_OK;
}

/* Takes /preset/VERB NAME and a button's /preset/NAME/VERB. */
const char *sz_preset_split(const char *address, const cJSON *arguments, char name[NAME_SIZE + 1])
{
    const char *rest = address + strlen("/preset/"), *slash = strrchr(rest, '/');
    const cJSON *only = cJSON_GetArraySize(arguments) == 1 ? arguments->child : NULL;
    name[0] = '\0';
    if (slash)
        snprintf(name, NAME_SIZE + 1, "%.*s", (int)(slash - rest), rest);
    else if (only && cJSON_IsString(only))
        snprintf(name, NAME_SIZE + 1, "%s", only->valuestring);
    else if (only && cJSON_IsNumber(only) && isfinite(only->valuedouble))
        snprintf(name, NAME_SIZE + 1, "%.15g", only->valuedouble);
    return slash ? slash + 1 : rest;
}

static sz_status save(cJSON *presets, const char *name, const sz_settings *settings,
                      sz_error *error)
{
    cJSON_DeleteItemFromObjectCaseSensitive(presets, name);
    if (cJSON_GetArraySize(presets) >= SZ_MAX_PRESETS)
        return sz_refuse(error, "there are %d presets already: delete one first", SZ_MAX_PRESETS);
    return cJSON_AddItemToObject(presets, name, sz_params_live_values(settings))
               ? SZ_OK
               : sz_out_of_memory(error);
}

sz_status sz_presets_apply(const cJSON *stored, cJSON **altered, sz_settings *settings,
                           const char *address, const cJSON *arguments, sz_error *error)
{
    char name[NAME_SIZE + 1];
    const char *verb = sz_preset_split(address, arguments, name);
    const bool saves = strcmp(verb, "save") == 0, loads = strcmp(verb, "load") == 0;
    if (!saves && !loads && strcmp(verb, "delete") != 0)
        return sz_refuse(error, "unknown address; presets take save, load and delete");
    if (sz_is_release(arguments))
        return SZ_OK;
    if (!stored)
        return sz_refuse(error,
                         "presets are kept beside the state file: set `state` in the config");
    if (check_name(name, error) != SZ_OK)
        return SZ_BAD_INPUT;

    const cJSON *found = cJSON_GetObjectItemCaseSensitive(*altered ? *altered : stored, name);
    if (!found && !saves)
        return sz_refuse(error, "there is no preset named \"%s\"", name);
    if (found && loads)
        return sz_preset_recall(settings, found, error);
    if (!*altered)
        *altered = cJSON_Duplicate(stored, true);
    if (!*altered)
        return sz_out_of_memory(error);
    if (saves)
        return save(*altered, name, settings, error);
    cJSON_DeleteItemFromObjectCaseSensitive(*altered, name);
    return SZ_OK;
}

sz_status sz_presets_parse(const char *bytes, size_t size, cJSON **presets, sz_error *error)
{
    cJSON *content;
    const sz_status status =
        sz_document_parse("presets", bytes, size, SZ_MAX_PRESETS, &content, error);
    if (status != SZ_OK)
        return status;
    for (const cJSON *preset = content->child; preset; preset = preset->next)
        if (check_name(preset->string, error) != SZ_OK) {
            cJSON_Delete(content);
            return SZ_BAD_INPUT;
        }
    *presets = content;
    return SZ_OK;
}

char *sz_presets_print(const cJSON *presets)
{
    return sz_document_print("presets", presets);
}
