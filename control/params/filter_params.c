/* The keys of the design group that hold for all programmes. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "control/params/sections.h"

/* The other two are words of OSC's for a key that may override a shared one. */
static bool is_set_name(const char *name, char stored[SZ_NAME_SIZE])
{
    const sz_param row = {"", SZ_PARAM_TEXT, .size = SZ_NAME_SIZE};
    const cJSON value = {.type = cJSON_String, .valuestring = (char *)name};
    return strcmp(name, SZ_DEFAULT_FILTER_SET) != 0 && strcasecmp(name, "shared") != 0 &&
           strcasecmp(name, "own") != 0 && !sz_param_set_name(&row, stored, &value, NULL);
}

static sz_status set_folders(const sz_param *param, void *group, const cJSON *value,
                             sz_error *error)
{
    sz_filter_folders *folders = calloc(1, sizeof *folders);
    if (!folders)
        return sz_out_of_memory(error);
    bool good = cJSON_IsObject(value) && cJSON_GetArraySize(value) <= SZ_MAX_FILTER_SETS;
    for (const cJSON *set = good ? value->child : NULL; good && set; set = set->next) {
        const char *path = cJSON_GetStringValue(set);
        good = path && path[0] && strlen(path) < SZ_PATH_SIZE &&
               is_set_name(set->string, folders->set[folders->count].name);
        if (good)
            stpcpy(folders->set[folders->count++].path, path);
    }
    if (good)
        memcpy(&((sz_settings *)group)->filter_folders, folders, sizeof *folders);
    free(folders);
    return good ? SZ_OK : sz_param_refuse(param, value, error);
}

static cJSON *get_folders(const sz_param *param, const void *group)
{
    (void)param;
    const sz_filter_folders *folders = &((const sz_settings *)group)->filter_folders;
    cJSON *sets = cJSON_CreateObject();
    for (int i = 0; sets && i < folders->count; i++)
        sets =
            sz_value_append(sets, folders->set[i].name, cJSON_CreateString(folders->set[i].path));
    return sets;
}

/* clang-format off */
const sz_param sz_filter_params[] = {
    {"taps", SZ_PARAM_INTEGER, SZ_FIELD(sz_settings, scene.asked_taps), .min = 16,
     .max = SZ_MAX_TAPS, .initial = "2048", .live = true,
     .help = "The length of every filter. Those from files bring their own."},
    {"delay", SZ_PARAM_INTEGER, SZ_FIELD(sz_settings, scene.asked_delay), .min = 0,
     .max = SZ_MAX_TAPS - 1, .unit = "samples", .initial = "512", .live = true,
     .help = "The modelling delay, below taps: where each filter's main peak lies."},
    {"filter_sets", SZ_PARAM_CUSTOM, SZ_FIELD(sz_settings, filter_folders), .initial = "{}",
     .set = set_folders, .get = get_folders, .reload = true,
     .allowed = "a group of up to 32 of name = \"folder\", none named default, shared or own",
     .help = "Further folders like design.filters, among which design.filter_set chooses."},
    {0},
};
/* clang-format on */
