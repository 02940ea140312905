#include "control/config/config.h"

#include <ctype.h>
#include <libconfig.h>
#include <libgen.h>
#include <limits.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "control/config/source.h"
#include "control/params/key.h"
#include "formats/file.h"
#include "formats/text/encoding.h"

typedef struct {
    sz_source *source;
    config_t tree;
} document;

static sz_status open_document(document *doc, const char *path, const char *text, sz_error *error)
{
    config_init(&doc->tree);
    const sz_status status = sz_source_new(path, text, &doc->source, error);
    if (status)
        return status;
    const locale_t ours = uselocale((locale_t)0); /* libconfig leaves the global one behind */
    const bool parsed = config_read_string(&doc->tree, sz_source_text(doc->source));
    uselocale(ours);
    if (parsed)
        return SZ_OK;
    const char *reason = config_error_text(&doc->tree);
    sz_error_set(error, "%s",
                 strstr(reason, "duplicate")
                     ? "this key is already set in its group"
                     : "syntax error; a key is written name = value; and a list (a, b)");
    sz_source_blame(doc->source, config_error_line(&doc->tree), error);
    return SZ_BAD_INPUT;
}

static void close_document(document *doc)
{
    config_destroy(&doc->tree);
    sz_source_free(doc->source);
}

static cJSON *to_json(const config_setting_t *setting)
{
    if (config_setting_type(setting) == CONFIG_TYPE_STRING)
        return cJSON_CreateString(config_setting_get_string(setting));
    if (config_setting_type(setting) == CONFIG_TYPE_BOOL)
        return cJSON_CreateBool(config_setting_get_bool(setting));
    if (config_setting_type(setting) == CONFIG_TYPE_FLOAT)
        return cJSON_CreateNumber(config_setting_get_float(setting));
    const bool group = config_setting_is_group(setting);
    cJSON *whole = group ? cJSON_CreateObject() : cJSON_CreateArray();
    for (int i = 0; whole && i < config_setting_length(setting); i++) {
        const config_setting_t *part = config_setting_get_elem(setting, i);
        whole = sz_value_append(whole, group ? config_setting_name(part) : NULL, to_json(part));
    }
    return whole;
}

typedef struct {
    sz_settings *settings;
    const config_setting_t *at; /* what an error is about */
    sz_error *error;
    bool typed; /* on a command line */
} reader;

/* A typed path is often one that the shell completed, and so starts at the working folder. */
static bool is_only_in_working_folder(const reader *in, const sz_param *param, const cJSON *value)
{
    char beside[SZ_PATH_SIZE];
    const bool table = param->type == SZ_PARAM_POINT && param->capacity;
    return in->typed && (param->type == SZ_PARAM_PATH || table) && cJSON_IsString(value) &&
           !sz_settings_path(in->settings, value->valuestring, beside, NULL) &&
           access(beside, F_OK) != 0 && access(value->valuestring, F_OK) == 0;
}

static sz_status take_value(const reader *in, const char *key, const cJSON *value)
{
    sz_slot slot;
    sz_status status = sz_slot_find(in->settings, key, &slot, in->error);
    if (status)
        return status;
    char whole[PATH_MAX];
    const cJSON found = {.type = cJSON_String, .valuestring = whole};
    if (is_only_in_working_folder(in, slot.param, value) && realpath(value->valuestring, whole))
        value = &found;
    status = sz_slot_set(in->settings, &slot, value, in->error);
    if (!status)
        sz_key_set_put(&in->settings->given, &slot, true);
    return status;
}

static sz_status take(reader *in, const char *key, const config_setting_t *setting);

static sz_status take_members(reader *in, const char *key, const config_setting_t *group)
{
    const config_setting_t *programmes = NULL; /* taken last, wherever it stands */
    sz_status status = SZ_OK;
    for (int i = 0; !status && i < config_setting_length(group); i++) {
        const config_setting_t *member = config_setting_get_elem(group, i);
        char member_key[2 * SZ_KEY_SIZE];
        snprintf(member_key, sizeof member_key, "%s%s%s", key, key[0] ? "." : "",
                 config_setting_name(member));
        if (!strcmp(member_key, "programmes"))
            programmes = member;
        else
            status = take(in, member_key, member);
    }
    return status || !programmes ? status : take(in, "programmes", programmes);
}

typedef struct {
    const char *key, *example;
    sz_status (*add)(sz_settings *settings, const cJSON *name, sz_error *error);
} list_kind;

static sz_status take_entry(reader *in, const list_kind *kind, const config_setting_t *group)
{
    const config_setting_t *name = config_setting_get_member(group, "name");
    in->at = name ? name : group;
    if (!name)
        return sz_refuse(in->error, "%s: each is a group with a name, as in { name = \"a\"; %s; }",
                         kind->key, kind->example);
    cJSON *value = to_json(name);
    const sz_status status =
        value ? kind->add(in->settings, value, in->error) : sz_out_of_memory(in->error);
    cJSON_Delete(value);
    if (status)
        return status;
    char key[SZ_KEY_SIZE];
    snprintf(key, sizeof key, "%s.%s", kind->key, config_setting_get_string(name));
    return take_members(in, key, group);
}

static sz_status take_list(reader *in, const list_kind *kind, const config_setting_t *list)
{
    if (!config_setting_is_list(list))
        return sz_refuse(in->error,
                         "%s: must be a list of groups, as in ( { name = \"a\"; ... }, ... )",
                         kind->key);
    sz_status status = SZ_OK;
    for (int i = 0; !status && i < config_setting_length(list); i++)
        status = take_entry(in, kind, config_setting_get_elem(list, i));
    return status;
}

static sz_status take_zones(reader *in, const config_setting_t *list)
{
    static const list_kind zones = {"zones", "position = (0, 1.5)", sz_settings_add_zone};
    in->settings->scene.zone_count = 0;
    if (!in->settings->programmes_listed)
        in->settings->scene.programme_count = 0;
    return take_list(in, &zones, list);
}

/* What was given for the zones' own programmes goes on to those that replace them, or is refused
 * as it would be had the list come first. */
static sz_status take_programmes(reader *in, const config_setting_t *list)
{
    static const list_kind programmes = {"programmes", "zones = (\"a\", \"b\")",
                                         sz_settings_add_programme};
    if (config_setting_is_list(list) && !config_setting_length(list))
        return sz_refuse(in->error, "programmes: must have 1 to %d, or be left out", SZ_MAX_INPUTS);
    sz_settings *settings = in->settings;
    cJSON *earlier = cJSON_CreateObject();
    sz_status status = earlier ? SZ_OK : sz_out_of_memory(in->error);
    for (sz_slot slot = {0};
         !status && !settings->programmes_listed && sz_slot_next(settings, &slot);) {
        if (!slot.section->per_programme || !slot.section->per_zone ||
            !sz_key_set_has(&settings->given, &slot))
            continue;
        cJSON *value = sz_slot_get(settings, &slot);
        if (!cJSON_AddItemToObject(earlier, slot.key, value)) {
            cJSON_Delete(value);
            status = sz_out_of_memory(in->error);
        }
    }
    settings->scene.programme_count = 0;
    if (!status)
        status = take_list(in, &programmes, list);
    for (const cJSON *value = status ? NULL : earlier->child; value && !status;
         value = value->next) {
        sz_slot slot;
        in->at = list;
        status = sz_slot_find(settings, value->string, &slot, in->error);
        if (!status && !sz_key_set_has(&settings->given, &slot))
            status = take_value(in, value->string, value);
    }
    cJSON_Delete(earlier);
    return status;
}

/* A group that gives the array's geometry replaces any earlier one. */
static sz_status start_array(reader *in, const config_setting_t *group)
{
    static const char *const kinds[] = {"line", "circle", "speakers", "count", NULL};
    int given = 0;
    for (const char *const *kind = kinds; *kind; kind++)
        given += config_setting_get_member(group, *kind) != NULL;
    if (given > 1)
        return sz_refuse(in->error, "array: takes only one of line, circle, speakers and count");
    if (given)
        in->settings->scene.array.kind = SZ_ARRAY_UNPLACED;
    return SZ_OK;
}

static sz_status take(reader *in, const char *key, const config_setting_t *setting)
{
    in->at = setting;
    if (!strcmp(key, "zones"))
        return take_zones(in, setting);
    if (!strcmp(key, "programmes"))
        return take_programmes(in, setting);
    if (config_setting_is_group(setting) && sz_key_is_group(in->settings, key)) {
        in->settings->web.enabled |= !strcmp(key, "web");
        const sz_status status = strcmp(key, "array") ? SZ_OK : start_array(in, setting);
        return status ? status : take_members(in, key, setting);
    }
    cJSON *value = to_json(setting);
    const sz_status status = value ? take_value(in, key, value) : sz_out_of_memory(in->error);
    cJSON_Delete(value);
    return status;
}

static sz_status find_folder(sz_settings *settings, const char *path, sz_error *error)
{
    char copy[PATH_MAX], whole[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", path);
    const char *folder = dirname(copy);
    if (snprintf(settings->folder, sizeof settings->folder, "%s",
                 realpath(folder, whole) ? whole : folder) >= SZ_PATH_SIZE)
        return sz_refuse(error, "the config's path is longer than %d bytes", SZ_PATH_SIZE - 1);
    return SZ_OK;
}

sz_status sz_config_parse(sz_settings *settings, const char *path, const char *bytes, size_t size,
                          sz_error *error)
{
    char *text = NULL;
    sz_status status = sz_settings_init(settings, error);
    if (!status)
        status = find_folder(settings, path, error);
    if (!status)
        status = sz_text_decode(path, bytes, size, &text, error);
    if (status)
        return status;
    document doc = {0};
    status = open_document(&doc, path, text, error);
    if (!status) {
        reader in = {settings, config_root_setting(&doc.tree), error, false};
        status = take_members(&in, "", in.at);
        if (status)
            sz_source_blame(doc.source, (int)config_setting_source_line(in.at), error);
    }
    close_document(&doc);
    free(text);
    return status;
}

sz_status sz_config_read(sz_settings *settings, const char *path, sz_error *error)
{
    char *bytes;
    size_t size = 0;
    sz_status status = sz_file_read(path, SZ_MAX_CONFIG_BYTES, &bytes, &size, error);
    if (!status)
        status = sz_config_parse(settings, path, bytes, size, error);
    free(bytes);
    return status;
}

/* zones[0].xi and zones.[0].xi stand for the first zone's. */
static void name_zone(const sz_settings *settings, char key[SZ_KEY_SIZE])
{
    if (strncmp(key, "zones", 5) != 0)
        return;
    const char *index = key + 5 + (key[5] == '.');
    if (index[0] != '[' || index[1] < '0' || index[1] >= '0' + settings->scene.zone_count ||
        index[2] != ']')
        return;
    char named[SZ_KEY_SIZE];
    snprintf(named, sizeof named, "zones.%s%s", settings->scene.zones[index[1] - '0'].name,
             index + 3);
    memcpy(key, named, sizeof named);
}

/* The shell has taken the quotes off most text, and brackets are awkward to type there. */
static bool is_bare_text(const sz_param *param, const char *value)
{
    if (value[0] == '"' || value[0] == '(' || value[0] == '[' || value[0] == '{')
        return param && param->type == SZ_PARAM_PATH && value[0] != '"';
    char *end;
    strtod(value, &end);
    const bool numeric = end != value && (!*end || *end == ',' || *end == ' ');
    const bool truth = !strcasecmp(value, "true") || !strcasecmp(value, "false");
    return param &&
           (param->type == SZ_PARAM_TEXT || param->type == SZ_PARAM_PATH || !(numeric || truth));
}

sz_status sz_config_assign(sz_settings *settings, const char *assignment, sz_error *error)
{
    const char *value = strchr(assignment, '=');
    if (!value)
        return sz_refuse(error, "\"%s\" is not KEY=VALUE", assignment);
    char key[SZ_KEY_SIZE];
    snprintf(key, sizeof key, "%.*s", (int)strcspn(assignment, " ="), assignment);
    name_zone(settings, key);
    value += 1 + strspn(value + 1, " ");

    sz_slot slot;
    const bool group = sz_key_is_group(settings, key);
    sz_status status = group ? SZ_OK : sz_slot_find(settings, key, &slot, error);
    if (status)
        return status;
    const sz_param *param = group ? NULL : slot.param;
    reader in = {.settings = settings, .error = error, .typed = true};
    if (param && param->type == SZ_PARAM_TEXT && slot.owner >= 0 && is_bare_text(param, value) &&
        strchr(value, ',') && param->capacity)
        return sz_refuse(error, "%s: a list of names is written (\"a\", \"b\")", key);
    if (is_bare_text(param, value))
        return take_value(&in, key, &(cJSON){.type = cJSON_String, .valuestring = (char *)value});

    const bool several = param && (param->capacity || param->type == SZ_PARAM_POINT ||
                                   param->type == SZ_PARAM_INTERVAL ||
                                   (param->get && param->type == SZ_PARAM_INTEGER));
    const bool bare_list = several && !strchr("\"([", value[0]);
    const char *dot = strrchr(key, '.');
    char *text;
    if (asprintf(&text, bare_list ? "%s = (%s\n)" : "%s = %s",
                 param ? (dot ? dot + 1 : key) : "group", value) < 0)
        return sz_out_of_memory(error);
    document doc = {0};
    status = open_document(&doc, NULL, text, error);
    if (!status && config_setting_length(config_root_setting(&doc.tree)) != 1)
        status = sz_refuse(error, "%s: takes one value", key);
    if (!status)
        status = take(&in, key, config_setting_get_elem(config_root_setting(&doc.tree), 0));
    close_document(&doc);
    free(text);
    return status;
}

/* The setting whose key the text names first, or else the deepest group that it names. */
static void find_named(const config_setting_t *parent, const char *parent_key, const char *text,
                       const char **first, const config_setting_t **found)
{
    for (int i = 0; i < config_setting_length(parent); i++) {
        const config_setting_t *setting = config_setting_get_elem(parent, i);
        const char *name = config_setting_name(setting);
        if (!name && !config_setting_lookup_string(setting, "name", &name))
            continue;
        char key[2 * SZ_KEY_SIZE];
        snprintf(key, sizeof key, "%s%s%s", parent_key, parent_key[0] ? "." : "", name);
        const char *at = strstr(text, key);
        if (at && (parent_key[0] || at == text) && !isalnum((unsigned char)at[strlen(key)]) &&
            at[strlen(key)] != '_' && (!*first || at <= *first)) {
            *first = at;
            *found = setting;
        }
        find_named(setting, key, text, first, found);
    }
}

void sz_config_blame(const char *path, sz_error *error)
{
    char *text = NULL;
    document doc = {0};
    const config_setting_t *found = NULL;
    const char *first = NULL;
    if (!sz_text_read(path, &text, NULL) && !open_document(&doc, path, text, NULL))
        find_named(config_root_setting(&doc.tree), "", error->text, &first, &found);
    if (found)
        sz_source_blame(doc.source, (int)config_setting_source_line(found), error);
    else
        sz_error_prefix(error, "%s", path);
    if (text)
        close_document(&doc);
    free(text);
}
