#include "library/json.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "library/call.h"

struct soundzone_report {
    cJSON *root;
    char *text;
};

cJSON *sz_json_add(sz_json *json, cJSON *parent, const char *name, cJSON *item)
{
    if (name ? cJSON_AddItemToObject(parent, name, item) : cJSON_AddItemToArray(parent, item))
        return item;
    cJSON_Delete(item);
    json->failed = true;
    return NULL;
}

void sz_json_number(sz_json *json, cJSON *parent, const char *name, double number)
{
    sz_json_add(json, parent, name, cJSON_CreateNumber(number));
}

void sz_json_text(sz_json *json, cJSON *parent, const char *name, const char *text)
{
    sz_json_add(json, parent, name, text ? cJSON_CreateString(text) : cJSON_CreateNull());
}

sz_status sz_json_finish(sz_json *json, soundzone_report **report, sz_error *error)
{
    sz_text_lock();
    char *text = json->failed ? NULL : cJSON_Print(json->root);
    sz_text_unlock();
    *report = text ? malloc(sizeof **report) : NULL;
    if (!*report) {
        cJSON_free(text);
        cJSON_Delete(json->root);
        return sz_out_of_memory(error);
    }
    **report = (soundzone_report){json->root, text};
    return SZ_OK;
}

static const cJSON *child_of(const cJSON *parent, const char *step, size_t length)
{
    char *end;
    const long index = strtol(step, &end, 10);
    if (cJSON_IsArray(parent) && isdigit((unsigned char)step[0]) && end == step + length)
        return index < cJSON_GetArraySize(parent) ? cJSON_GetArrayItem(parent, (int)index) : NULL;
    for (const cJSON *child = parent->child; child; child = child->next) {
        const char *name =
            cJSON_IsObject(parent)
                ? child->string
                : cJSON_GetStringValue(cJSON_GetObjectItemCaseSensitive(child, "name"));
        if (name && strlen(name) == length && !strncmp(name, step, length))
            return child;
    }
    return NULL;
}

static const cJSON *find(const soundzone_report *report, const char *path)
{
    const cJSON *item = report->root;
    for (size_t length; item && *path; path += length + (path[length] == '.')) {
        length = strcspn(path, ".");
        item = child_of(item, path, length);
    }
    return item;
}

double soundzone_report_number(const soundzone_report *report, const char *path)
{
    const cJSON *item = find(report, path);
    if (cJSON_IsBool(item))
        return cJSON_IsTrue(item);
    return cJSON_IsArray(item) ? cJSON_GetArraySize(item) : cJSON_GetNumberValue(item);
}

const char *soundzone_report_text(const soundzone_report *report, const char *path)
{
    return cJSON_GetStringValue(find(report, path));
}

const char *soundzone_report_json(const soundzone_report *report)
{
    return report->text;
}

void soundzone_report_free(soundzone_report *report)
{
    if (report) {
        cJSON_Delete(report->root);
        cJSON_free(report->text);
    }
    free(report);
}
