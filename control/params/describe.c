/* The parameter table as JSON, for the web page and the reference. */
#include <stdio.h>
#include <string.h>

#include "control/params/key.h"
#include "control/params/value.h"
#include "dsp/base/memory.h"

static cJSON *describe_condition(const sz_condition *condition)
{
    cJSON *object = cJSON_CreateObject();
    cJSON_AddStringToObject(object, "key", condition->key);
    cJSON_AddBoolToObject(object, "except", condition->except);
    cJSON *values = cJSON_AddArrayToObject(object, "values");
    for (const char *rest = condition->values; values && *rest; rest += strspn(rest, " ")) {
        char word[SZ_KEY_SIZE];
        snprintf(word, sizeof word, "%.*s", (int)strcspn(rest, " "), rest);
        cJSON_AddItemToArray(values, cJSON_CreateString(word));
        rest += strlen(word);
    }
    return object;
}

static cJSON *describe(const char *owner, const sz_section *section, const sz_param *param)
{
    static const char *const types[] = {"number", "integer", "bool",     "choice", "text",
                                        "path",   "point",   "interval", "custom"};
    char key[SZ_KEY_SIZE], allowed[SZ_ALLOWED_SIZE];
    snprintf(key, sizeof key, "%s%s%s%s", owner, section->prefix, section->prefix[0] ? "." : "",
             param->key);
    sz_param_allowed(param, allowed);

    cJSON *row = cJSON_CreateObject();
    cJSON_AddStringToObject(row, "key", key);
    cJSON_AddStringToObject(row, "type", types[param->type]);
    cJSON_AddBoolToObject(row, "list", param->capacity > 0);
    if (param->min < param->max) {
        cJSON_AddNumberToObject(row, "min", param->min);
        cJSON_AddNumberToObject(row, "max", param->max);
    }
    if (param->unit)
        cJSON_AddStringToObject(row, "unit", param->unit);
    if (param->initial)
        cJSON_AddItemToObject(row, "default", cJSON_Parse(param->initial));
    cJSON *choices = param->choice ? cJSON_AddArrayToObject(row, "choices") : NULL;
    for (int i = 0; choices && param->choice(i); i++)
        cJSON_AddItemToArray(choices, cJSON_CreateString(param->choice(i)));
    cJSON *conditions = param->only_with[0].key ? cJSON_AddArrayToObject(row, "only_with") : NULL;
    for (int i = 0; conditions && i < SZ_COUNT(param->only_with) && param->only_with[i].key; i++)
        cJSON_AddItemToArray(conditions, describe_condition(&param->only_with[i]));
    cJSON_AddStringToObject(row, "allowed", allowed);
    cJSON_AddStringToObject(row, "help", param->help);
    cJSON_AddBoolToObject(row, "live", param->live);
    cJSON_AddBoolToObject(row, "reload", param->live || param->reload);
    return row;
}

cJSON *sz_params_describe(void)
{
    cJSON *params = cJSON_CreateArray();
    const sz_section *section;
    for (int i = 0; params && (section = sz_section_at(i)); i++) {
        const char *owner = section->per_zone        ? "zones.<name>."
                            : section->per_programme ? NULL
                                                     : "";
        for (const sz_param *param = section->params; owner && param->key; param++)
            cJSON_AddItemToArray(params, describe(owner, section, param));
        for (const sz_param *param = section->params; section->per_programme && param->key; param++)
            cJSON_AddItemToArray(params, describe("programmes.<name>.", section, param));
    }
    return params;
}
