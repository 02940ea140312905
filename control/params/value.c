#include "control/params/value.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "dsp/base/memory.h"

static size_t element_size(const sz_param *param)
{
    return param->size / (size_t)sz_max(param->capacity, 1);
}

static void describe_element(const sz_param *param, FILE *out)
{
    switch (param->type) {
    case SZ_PARAM_BOOL:
        fputs("true or false", out);
        return;
    case SZ_PARAM_CHOICE:
        fputs("one of ", out);
        for (int i = 0; param->choice(i); i++)
            fprintf(out, "%s\"%s\"", i ? ", " : "", param->choice(i));
        return;
    case SZ_PARAM_TEXT:
        fprintf(out, "text in quotes, of at most %zu bytes", element_size(param) - 1);
        return;
    case SZ_PARAM_PATH:
        fputs("a path in quotes", out);
        return;
    case SZ_PARAM_INTEGER:
        fputs("a whole number", out);
        break;
    case SZ_PARAM_POINT:
        fputs("(x, y) or (x, y, z), each", out);
        break;
    case SZ_PARAM_INTERVAL:
        fputs("(low, high) with low below high, each", out);
        break;
    default:
        fputs("a number", out);
    }
    fprintf(out, " from %.10g to %.10g%s%s", param->min, param->max, param->unit ? " " : "",
            param->unit ? param->unit : "");
}

void sz_param_allowed(const sz_param *param, char text[SZ_ALLOWED_SIZE])
{
    snprintf(text, SZ_ALLOWED_SIZE, "%s", param->allowed ? param->allowed : "");
    FILE *out = param->allowed ? NULL : fmemopen(text, SZ_ALLOWED_SIZE, "w");
    if (!out)
        return;
    if (param->capacity)
        fprintf(out, "a list of at most %d, each ", param->capacity);
    describe_element(param, out);
    fclose(out);
}

sz_status sz_param_refuse(const sz_param *param, const cJSON *value, sz_error *error)
{
    char allowed[SZ_ALLOWED_SIZE];
    sz_param_allowed(param, allowed);
    if (value && cJSON_IsNumber(value) && !isfinite(value->valuedouble))
        return sz_refuse(error, "must be %s, not %s", allowed,
                         isnan(value->valuedouble) ? "NaN" : "a number that overflows");
    if (cJSON_GetArraySize(value) > 8)
        return sz_refuse(error, "must be %s, not a list of %d", allowed, cJSON_GetArraySize(value));
    char *given = cJSON_PrintUnformatted(value);
    const bool commas = param->type == SZ_PARAM_POINT && cJSON_GetArraySize(value) > 3;
    sz_error_set(error, "must be %s, not %.80s%s", allowed, given ? given : "nothing",
                 commas ? "; write a decimal point, not a decimal comma" : "");
    cJSON_free(given);
    return SZ_BAD_INPUT;
}

/* A fader at its bottom sends -inf. JSON has no such number, so a gain keeps it as SZ_SILENT_DB. */
static bool is_silence(const sz_param *param, const cJSON *value)
{
    if (!param->key || strcmp(param->key, "gain_db") != 0 || param->min >= 0)
        return false;
    if (cJSON_IsString(value))
        return !strcasecmp(value->valuestring, "-inf") ||
               !strcasecmp(value->valuestring, "-infinity");
    return cJSON_IsNumber(value) &&
           (value->valuedouble == -INFINITY || value->valuedouble == SZ_SILENT_DB);
}

static bool read_number(const sz_param *param, const cJSON *value, double *number)
{
    if (is_silence(param, value)) {
        *number = SZ_SILENT_DB;
        return true;
    }
    if (!cJSON_IsNumber(value) ||
        !(value->valuedouble >= param->min && value->valuedouble <= param->max))
        return false;
    *number = value->valuedouble + 0.0; /* no negative zero, which would compare as a change */
    return true;
}

sz_status sz_param_number(const sz_param *param, const cJSON *value, double *number,
                          sz_error *error)
{
    return read_number(param, value, number) ? SZ_OK : sz_param_refuse(param, value, error);
}

static bool read_numbers(const sz_param *param, const cJSON *value, int most, double *numbers)
{
    const int count = cJSON_IsArray(value) ? cJSON_GetArraySize(value) : 0;
    bool good = count >= 2 && count <= most;
    for (int i = 0; good && i < count; i++)
        good = read_number(param, cJSON_GetArrayItem(value, i), &numbers[i]);
    return good;
}

static bool read_bool(const cJSON *value, bool *field)
{
    static const char *const words[] = {"false", "true", "off", "on", "no", "yes"};
    *field = cJSON_IsTrue(value) || (cJSON_IsNumber(value) && value->valuedouble == 1);
    if (cJSON_IsString(value)) {
        for (int i = 0; i < SZ_COUNT(words); i++) {
            *field = i % 2;
            if (!strcasecmp(value->valuestring, words[i]))
                return true;
        }
        return false;
    }
    return *field || cJSON_IsFalse(value) || (cJSON_IsNumber(value) && value->valuedouble == 0);
}

static bool read_choice(const sz_param *param, const cJSON *value, int *field)
{
    for (*field = 0; cJSON_IsString(value) && param->choice(*field); ++*field)
        if (!strcasecmp(value->valuestring, param->choice(*field)))
            return true;
    return false;
}

bool sz_text_is_printable(const char *text)
{
    while (*text) {
        const int length = sz_printable_length(text);
        if (!length)
            return false;
        text += length;
    }
    return true;
}

static bool read_text(const sz_param *param, const cJSON *value, char *field)
{
    if (!cJSON_IsString(value) || strlen(value->valuestring) >= element_size(param))
        return false;
    stpcpy(field, value->valuestring);
    return param->type == SZ_PARAM_PATH || sz_text_is_printable(field);
}

/* `field` is zeroed scratch memory. */
static bool read_element(const sz_param *param, const cJSON *value, void *field)
{
    double numbers[3] = {0};
    switch (param->type) {
    case SZ_PARAM_INTEGER:
        if (!read_number(param, value, numbers) || numbers[0] != floor(numbers[0]))
            return false;
        *(int *)field = (int)numbers[0];
        return true;
    case SZ_PARAM_BOOL:
        return read_bool(value, field);
    case SZ_PARAM_CHOICE:
        return read_choice(param, value, field);
    case SZ_PARAM_TEXT:
    case SZ_PARAM_PATH:
        return read_text(param, value, field);
    case SZ_PARAM_POINT:
        if (!read_numbers(param, value, 3, numbers))
            return false;
        *(sz_point *)field = (sz_point){numbers[0], numbers[1], numbers[2]};
        return true;
    case SZ_PARAM_INTERVAL:
        return read_numbers(param, value, 2, field) && ((double *)field)[0] < ((double *)field)[1];
    default:
        return read_number(param, value, field);
    }
}

sz_status sz_param_store(const sz_param *param, void *group, const cJSON *value, sz_error *error)
{
    if (!value)
        return sz_param_refuse(param, value, error);
    /* A lone value stands for a list of one. */
    const bool many = param->capacity && cJSON_IsArray(value);
    const int count = many ? cJSON_GetArraySize(value) : 1;
    if (many && count > param->capacity)
        return sz_refuse(error, "has %d entries, and the limit is %d", count, param->capacity);
    char *made = sz_alloc(1, param->size);
    if (!made)
        return sz_out_of_memory(error);
    sz_status status = SZ_OK;
    const cJSON *item = many ? value->child : value;
    for (int i = 0; !status && item && i < count; i++, item = item->next) {
        if (read_element(param, item, made + i * element_size(param)))
            continue;
        status = sz_param_refuse(param, item, error);
        if (many)
            sz_error_prefix(error, "entry %d", i + 1);
    }
    if (!status) {
        memcpy((char *)group + param->offset, made, param->size);
        if (param->capacity)
            memcpy((char *)group + param->count_offset, &count, sizeof count);
    }
    free(made);
    return status;
}

static cJSON *write_element(const sz_param *param, const void *field)
{
    switch (param->type) {
    case SZ_PARAM_INTEGER:
        return cJSON_CreateNumber(*(const int *)field);
    case SZ_PARAM_BOOL:
        return cJSON_CreateBool(*(const bool *)field);
    case SZ_PARAM_CHOICE:
        return cJSON_CreateString(param->choice(*(const int *)field));
    case SZ_PARAM_TEXT:
    case SZ_PARAM_PATH:
        return cJSON_CreateString(field);
    case SZ_PARAM_POINT: {
        const sz_point *point = field;
        return cJSON_CreateDoubleArray((double[]){point->x, point->y, point->z}, 3);
    }
    case SZ_PARAM_INTERVAL:
        return cJSON_CreateDoubleArray(field, 2);
    default:
        return cJSON_CreateNumber(*(const double *)field);
    }
}

/* A row with no default is unset while it holds a zero that nobody could have given it. */
static bool is_unset(const sz_param *param, const char *field)
{
    for (size_t i = 0; i < param->size; i++)
        if (field[i])
            return false;
    return !param->initial &&
           (param->min > 0 || param->max < 0 || param->type == SZ_PARAM_INTERVAL);
}

cJSON *sz_value_append(cJSON *whole, const char *name, cJSON *item)
{
    if (name ? cJSON_AddItemToObject(whole, name, item) : cJSON_AddItemToArray(whole, item))
        return whole;
    cJSON_Delete(whole);
    cJSON_Delete(item);
    return NULL;
}

cJSON *sz_param_fetch(const sz_param *param, const void *group)
{
    const char *field = (const char *)group + param->offset;
    if (!param->capacity)
        return is_unset(param, field) ? cJSON_CreateNull() : write_element(param, field);
    int count;
    memcpy(&count, (const char *)group + param->count_offset, sizeof count);
    cJSON *list = cJSON_CreateArray();
    for (int i = 0; list && i < count; i++)
        list = sz_value_append(list, NULL, write_element(param, field + i * element_size(param)));
    return list;
}
