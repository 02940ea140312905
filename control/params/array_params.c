/* The array group. */
#include <string.h>

#include "control/params/array_params.h"
#include "control/params/sections.h"
#include "formats/text/csv.h"

static sz_array *array_of(const void *settings)
{
    return &((sz_settings *)settings)->scene.array;
}

static void lay_out(void *settings)
{
    sz_array *array = array_of(settings);
    if (array->kind == SZ_ARRAY_LISTED)
        return;
    memset(array->position, 0, sizeof array->position);
    for (int i = 0; i < array->count; i++) {
        const double angle = 2 * M_PI * i / array->count;
        if (array->kind == SZ_ARRAY_LINE)
            array->position[i].x = (i - (array->count - 1) / 2.0) * array->spacing;
        else if (array->kind == SZ_ARRAY_CIRCLE)
            array->position[i] =
                (sz_point){array->radius * cos(angle), array->radius * sin(angle), 0};
    }
}

static void make_line(void *settings)
{
    array_of(settings)->kind = SZ_ARRAY_LINE;
    lay_out(settings);
}

static void make_circle(void *settings)
{
    array_of(settings)->kind = SZ_ARRAY_CIRCLE;
    lay_out(settings);
}

static void make_listed(void *settings)
{
    array_of(settings)->kind = SZ_ARRAY_LISTED;
}

static sz_status set_speakers(const sz_param *param, void *settings, const cJSON *value,
                              sz_error *error)
{
    if (!cJSON_IsString(value))
        return sz_param_store(param, settings, value, error);
    char path[SZ_PATH_SIZE];
    cJSON *points = NULL;
    sz_status status = sz_settings_path(settings, value->valuestring, path, error);
    if (!status)
        status = sz_csv_read(path, &points, error);
    if (!status)
        status = sz_param_store(param, settings, points, error);
    cJSON_Delete(points);
    return status;
}

static sz_status set_count(const sz_param *param, void *settings, const cJSON *value,
                           sz_error *error)
{
    if (array_of(settings)->kind == SZ_ARRAY_LISTED)
        return sz_refuse(error, "cannot be set when array.speakers lists the loudspeakers");
    return sz_param_store(param, settings, value, error);
}

#define SPEAKER_RANGE .min = 1, .max = SZ_MAX_SPEAKERS

static sz_status set_off(const sz_param *param, void *settings, const cJSON *value, sz_error *error)
{
    typedef struct {
        int count, number[SZ_MAX_SPEAKERS];
    } list;
    const sz_param row = {param->key, SZ_PARAM_INTEGER, SZ_LIST(list, number, count),
                          SPEAKER_RANGE};
    list off = {0};
    const sz_status status = sz_param_store(&row, &off, value, error);
    if (status)
        return status;
    bool *dead = array_of(settings)->dead;
    memset(dead, 0, param->size);
    for (int i = 0; i < off.count; i++)
        dead[off.number[i] - 1] = true;
    return SZ_OK;
}

static cJSON *get_off(const sz_param *param, const void *settings)
{
    (void)param;
    cJSON *list = cJSON_CreateArray();
    for (int i = 0; list && i < SZ_MAX_SPEAKERS; i++)
        if (array_of(settings)->dead[i])
            list = sz_value_append(list, NULL, cJSON_CreateNumber(i + 1));
    return list;
}

/* clang-format off */
const sz_trim_param sz_trim_params[] = {
    {"gain", {"gain_db", SZ_PARAM_NUMBER, SZ_FIELD(sz_trim, gain_db), .min = -40, .max = 12,
              .unit = "dB"}},
    {"delay", {"delay_ms", SZ_PARAM_NUMBER, SZ_FIELD(sz_trim, delay_ms), .min = 0, .max = 100,
               .unit = "ms"}},
    {"invert", {"invert", SZ_PARAM_BOOL, SZ_FIELD(sz_trim, inverted)}},
    {0},
};
/* clang-format on */

static sz_status read_trim(const cJSON *entry, sz_trim *trims, bool *seen, sz_error *error)
{
    const sz_param speaker_row = {"speaker", SZ_PARAM_INTEGER, .size = sizeof(int), SPEAKER_RANGE};
    int speaker = 1;
    sz_status status = sz_param_store(&speaker_row, &speaker,
                                      cJSON_GetObjectItemCaseSensitive(entry, "speaker"), error);
    if (status) {
        sz_error_prefix(error, "speaker");
        return status;
    }
    if (seen[speaker - 1])
        return sz_refuse(error, "loudspeaker %d is listed twice", speaker);
    seen[speaker - 1] = true;
    for (const cJSON *member = entry->child; member; member = member->next) {
        if (!strcmp(member->string, "speaker"))
            continue;
        const sz_trim_param *row = sz_trim_params;
        while (row->address && strcmp(row->param.key, member->string) != 0)
            row++;
        if (!row->address)
            return sz_refuse(error,
                             "%s: unknown key; a trim has speaker, gain_db, delay_ms and invert",
                             member->string);
        status = sz_param_store(&row->param, &trims[speaker - 1], member, error);
        if (status) {
            sz_error_prefix(error, "loudspeaker %d: %s", speaker, member->string);
            return status;
        }
    }
    return SZ_OK;
}

static sz_status set_trim(const sz_param *param, void *settings, const cJSON *value,
                          sz_error *error)
{
    if (!cJSON_IsArray(value))
        return sz_param_refuse(param, value, error);
    sz_trim trims[SZ_MAX_SPEAKERS];
    memset(trims, 0, sizeof trims);
    bool seen[SZ_MAX_SPEAKERS] = {0};
    for (const cJSON *entry = value->child; entry; entry = entry->next) {
        const sz_status status = cJSON_IsObject(entry) ? read_trim(entry, trims, seen, error)
                                                       : sz_param_refuse(param, entry, error);
        if (status)
            return status;
    }
    memcpy(array_of(settings)->trim, trims, sizeof trims);
    return SZ_OK;
}

static cJSON *get_trim(const sz_param *param, const void *settings)
{
    (void)param;
    cJSON *list = cJSON_CreateArray();
    for (int i = 0; list && i < SZ_MAX_SPEAKERS; i++) {
        const sz_trim *trim = &array_of(settings)->trim[i];
        if (!trim->gain_db && !trim->delay_ms && !trim->inverted)
            continue;
        cJSON *entry = sz_value_append(cJSON_CreateObject(), "speaker", cJSON_CreateNumber(i + 1));
        for (const sz_trim_param *row = sz_trim_params; entry && row->address; row++)
            entry = sz_value_append(entry, row->param.key, sz_param_fetch(&row->param, trim));
        list = sz_value_append(list, NULL, entry);
    }
    return list;
}

#define ARRAY(field) SZ_FIELD(sz_settings, scene.array.field)

/* clang-format off */
const sz_param sz_array_params[] = {
    {"line.count", SZ_PARAM_INTEGER, ARRAY(count), SPEAKER_RANGE, .then = make_line,
     .help = "Loudspeakers on the x axis, centred on the origin, numbered from -x, facing +y."},
    {"line.spacing", SZ_PARAM_NUMBER, ARRAY(spacing), .min = 0.001, .max = 10, .unit = "m",
     .then = make_line, .help = "From one loudspeaker of the line to the next."},
    {"circle.count", SZ_PARAM_INTEGER, ARRAY(count), SPEAKER_RANGE, .then = make_circle,
     .help = "Loudspeakers round the origin, numbered anticlockwise from +x, facing inwards."},
    {"circle.radius", SZ_PARAM_NUMBER, ARRAY(radius), .min = 0.01, .max = 100, .unit = "m",
     .then = make_circle, .help = "The circle's radius."},
    {"speakers", SZ_PARAM_POINT, SZ_LIST(sz_settings, scene.array.position, scene.array.count),
     .min = -SZ_MAX_COORDINATE, .max = SZ_MAX_COORDINATE, .unit = "m", .set = set_speakers,
     .then = make_listed,
     .help = "Each loudspeaker's position. In place of the list, a CSV file's path in quotes."},
    {"count", SZ_PARAM_INTEGER, ARRAY(count), SPEAKER_RANGE, .set = set_count, .then = lay_out,
     .help = "The number of loudspeakers, with measured responses and no geometry."},
    {"off", SZ_PARAM_INTEGER, ARRAY(dead), .initial = "[]", .set = set_off, .get = get_off,
     .allowed = "a list of loudspeakers' numbers, from 1", .live = true,
     .help = "Dead loudspeakers. They stay silent, and the filters are designed without them."},
    {"trim", SZ_PARAM_CUSTOM, ARRAY(trim), .initial = "[]", .set = set_trim, .get = get_trim,
     .allowed = "a list of { speaker = N; gain_db = -40 to 12; delay_ms = 0 to 100; "
                "invert = true; }", .live = true,
     .help = "Corrects single loudspeakers. Played and exported filters hold the trims; "
             "predictions assume that they cancel the loudspeakers' own faults."},
    {0},
};
/* clang-format on */
