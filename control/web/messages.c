#include "control/web/messages.h"

#include <stdlib.h>
#include <string.h>

#include "control/params/param.h"
#include "control/web/microphones.h"
#include "dsp/room/room.h"

enum {
    PROTOCOL_VERSION = 1
};

static const double lowest_level_db = -65, level_step_db = 1 / 3.0;

/* Short to print, and null when not finite. */
static cJSON *rounded(double value, double per_unit)
{
    return isfinite(value) ? cJSON_CreateNumber(round(value * per_unit) / per_unit + 0.0)
                           : cJSON_CreateNull();
}

static void add(cJSON *parent, const char *name, cJSON *value)
{
    if (!(name ? cJSON_AddItemToObject(parent, name, value) : cJSON_AddItemToArray(parent, value)))
        cJSON_Delete(value);
}

static cJSON *pair(double first, double second)
{
    cJSON *both = cJSON_CreateArray();
    add(both, NULL, rounded(first, 1e4));
    add(both, NULL, rounded(second, 1e4));
    return both;
}

static cJSON *places(const sz_point *points, int count)
{
    cJSON *list = cJSON_CreateArray();
    for (int i = 0; points && i < count; i++)
        add(list, NULL, pair(points[i].x, points[i].y));
    return list;
}

static cJSON *rectangle(sz_floor floor)
{
    cJSON *object = cJSON_CreateObject();
    add(object, "x", pair(floor.x[0], floor.x[1]));
    add(object, "y", pair(floor.y[0], floor.y[1]));
    return object;
}

cJSON *sz_message(const char *type)
{
    cJSON *message = cJSON_CreateObject();
    cJSON_AddStringToObject(message, "type", type);
    return message;
}

cJSON *sz_message_with(const char *type, const char *name, cJSON *value)
{
    cJSON *message = sz_message(type);
    if (cJSON_AddItemToObject(message, name, value))
        return message;
    cJSON_Delete(value);
    cJSON_Delete(message);
    return NULL;
}

cJSON *sz_message_hello(void)
{
    cJSON *message = sz_message_with("hello", "params", sz_params_describe());
    cJSON_AddNumberToObject(message, "protocol", PROTOCOL_VERSION);
    cJSON_AddStringToObject(message, "version", SZ_VERSION);
    return message;
}

/* From the zone's position, so that they do not change as it moves. Microphones stay put. */
static cJSON *control_points(const sz_scene *scene, const sz_region *region, sz_role role)
{
    sz_receiver probes[SZ_MAX_POINTS];
    const int count = sz_field_is_at_microphones(scene)
                          ? 0
                          : sz_room_receivers(&scene->room, region, role, probes);
    cJSON *list = cJSON_CreateArray();
    for (int i = 0; i < count; i++) {
        const sz_point offset = sz_subtract(probes[i].position, region->position);
        add(list, NULL, pair(offset.x, offset.y));
    }
    return list;
}

static cJSON *band_names(const sz_scene *scene, int programme)
{
    sz_band bands[SZ_MAX_BANDS];
    const int count = programme < 0 ? 0
                                    : sz_third_octaves(scene->programmes[programme].design.band,
                                                       scene->rate, bands);
    cJSON *names = cJSON_CreateArray();
    for (int i = 0; i < count; i++)
        add(names, NULL, rounded(bands[i].nominal_hz, 10));
    return names;
}

static cJSON *zone_plan(const sz_scene *scene, int index)
{
    const sz_zone *zone = &scene->zones[index];
    const int programme = sz_scene_programme_of(scene, index);
    cJSON *object = cJSON_CreateObject();
    cJSON_AddStringToObject(object, "name", zone->name);
    add(object, "programme",
        programme < 0 ? cJSON_CreateNull() : cJSON_CreateString(scene->programmes[programme].name));
    cJSON_AddBoolToObject(object, "placed", zone->region.placed);
    add(object, "bright", control_points(scene, &zone->region, SZ_BRIGHT));
    add(object, "dark", control_points(scene, &zone->region, SZ_DARK));
    add(object, "bands_hz", band_names(scene, programme));
    return object;
}

static cJSON *input_plan(const sz_scene *scene, sz_input input)
{
    cJSON *object = cJSON_CreateObject();
    cJSON_AddStringToObject(object, "name", input.name);
    cJSON_AddStringToObject(object, "programme", scene->programmes[input.programme].name);
    add(object, "bands_hz", band_names(scene, input.programme));
    return object;
}

cJSON *sz_message_plan(const sz_scene *scene, sz_floor floor)
{
    const sz_array *array = &scene->array;
    const sz_responses *measured = sz_field_is_at_microphones(scene) ? scene->room.responses : NULL;
    cJSON *message = sz_message_with("plan", "floor", rectangle(floor));
    sz_floor walls;
    add(message, "walls", sz_floor_walls(scene, &walls) ? rectangle(walls) : cJSON_CreateNull());
    cJSON_AddNumberToObject(message, "speaker_count", array->count);
    add(message, "speakers",
        places(array->kind != SZ_ARRAY_UNPLACED ? array->position
               : measured                       ? measured->speaker_position
                                                : NULL,
               array->count));
    add(message, "microphones",
        measured ? places(measured->microphone_position, measured->microphones) : places(NULL, 0));
    cJSON *zones = cJSON_AddArrayToObject(message, "zones");
    for (int zone = 0; zone < scene->zone_count; zone++)
        add(zones, NULL, zone_plan(scene, zone));
    cJSON *inputs = cJSON_AddArrayToObject(message, "inputs");
    for (int input = 0; input < sz_scene_inputs(scene); input++)
        add(inputs, NULL, input_plan(scene, sz_scene_input(scene, input)));
    return message;
}

static cJSON *about(const char *type, const sz_playing *playing)
{
    cJSON *message = sz_message(type);
    cJSON_AddNumberToObject(message, "serial", (double)playing->serial);
    cJSON_AddStringToObject(message, "model", sz_room_model_name(playing->scene.room.model));
    return message;
}

static cJSON *input_design(const sz_playing *playing, int input)
{
    const unsigned zones = sz_scene_programme(&playing->scene, input)->zones;
    const sz_zone *zone = &playing->scene.zones[__builtin_ctz(zones)];
    const bool placed = zone->region.placed && __builtin_popcount(zones) == 1;
    const sz_input_report *report = &playing->report.input[input];
    char on[SZ_MAX_SPEAKERS + 1] = {0};
    for (int speaker = 0; speaker < playing->filters->speakers; speaker++)
        on[speaker] = playing->filters->on[input][speaker] ? '1' : '0';
    cJSON *object = cJSON_CreateObject();
    cJSON_AddStringToObject(object, "name", sz_scene_input(&playing->scene, input).name);
    cJSON_AddStringToObject(object, "on", on);
    add(object, "position",
        placed ? pair(zone->region.position.x, zone->region.position.y) : cJSON_CreateNull());
    add(object, "shadow",
        report->has_shadow ? pair(report->shadow[0], report->shadow[1]) : cJSON_CreateNull());
    return object;
}

static cJSON *zone_design(const sz_room_settings *room, const sz_zone *zone)
{
    cJSON *object = cJSON_CreateObject();
    cJSON_AddStringToObject(object, "name", zone->name);
    cJSON_AddBoolToObject(object, "interpolated", sz_room_interpolates(room, &zone->region));
    add(object, "bright", sz_microphones_in_use(room, zone, SZ_BRIGHT));
    add(object, "dark", sz_microphones_in_use(room, zone, SZ_DARK));
    return object;
}

cJSON *sz_message_design(const sz_playing *playing)
{
    cJSON *message = about("design", playing);
    cJSON *programmes = cJSON_AddArrayToObject(message, "programmes");
    for (int input = 0; input < sz_scene_inputs(&playing->scene); input++)
        add(programmes, NULL, input_design(playing, input));
    cJSON *zones = cJSON_AddArrayToObject(message, "zones");
    for (int zone = 0; zone < playing->scene.zone_count; zone++)
        add(zones, NULL, zone_design(&playing->scene.room, &playing->scene.zones[zone]));
    return message;
}

static cJSON *peaks_db(const float *peaks, int count)
{
    cJSON *list = cJSON_CreateArray();
    for (int i = 0; i < count; i++)
        add(list, NULL, rounded(fmaxf(20 * log10f(peaks[i]), -120), 10));
    return list;
}

cJSON *sz_message_meters(const sz_meters *meters, int inputs, int outputs)
{
    cJSON *message = sz_message_with("meters", "input_db", peaks_db(meters->input, inputs));
    add(message, "output_db", peaks_db(meters->output, outputs));
    const double gain = meters->limiter_gain > 0 ? meters->limiter_gain : 1;
    add(message, "limiter_db", rounded(20 * log10(gain), 10));
    return message;
}

static cJSON *input_contrast(const char *name, const sz_programme_result *result, double ears_db)
{
    cJSON *object = cJSON_CreateObject();
    cJSON_AddStringToObject(object, "name", name);
    add(object, "ears_mean_db", rounded(ears_db, 100));
    add(object, "mean_db", rounded(result->mean.contrast_db, 100));
    add(object, "mean_hz",
        pair(sz_nominal_hz(result->band[result->mean_first].centre_hz),
             sz_nominal_hz(result->band[result->mean_last].centre_hz)));
    cJSON *bands = cJSON_AddArrayToObject(object, "bands_hz");
    cJSON *contrast = cJSON_AddArrayToObject(object, "contrast_db");
    cJSON *level = cJSON_AddArrayToObject(object, "level_db");
    for (int i = 0; i < result->band_count; i++) {
        const sz_band_result *band = &result->band[i];
        add(bands, NULL, rounded(sz_nominal_hz(band->centre_hz), 10));
        add(contrast, NULL, rounded(band->contrast_db, 100));
        add(level, NULL, rounded(band->level_db, 100));
    }
    return object;
}

cJSON *sz_message_contrast(const sz_playing *playing, const sz_evaluation *evaluation,
                           const sz_ears_contrast *ears)
{
    cJSON *message = about("contrast", playing);
    cJSON *programmes = cJSON_AddArrayToObject(message, "programmes");
    for (int i = 0; i < sz_scene_inputs(&playing->scene); i++)
        add(programmes, NULL,
            input_contrast(sz_scene_input(&playing->scene, i).name, &evaluation->programme[i],
                           ears ? ears->mean_db[i] : NAN));
    add(message, "ears_problem", ears ? cJSON_CreateString(ears->reason.text) : cJSON_CreateNull());
    return message;
}

cJSON *sz_message_unavailable(const char *what, const char *reason)
{
    cJSON *message = sz_message_with("unavailable", "what", cJSON_CreateString(what));
    cJSON_AddStringToObject(message, "reason", reason);
    return message;
}

static char *map_header(const sz_playing *playing, const sz_field_view *view, const sz_field *field)
{
    cJSON *header = about("map", playing);
    cJSON_AddStringToObject(header, "programme", sz_scene_input(&playing->scene, view->input).name);
    add(header, "band_hz", rounded(view->band.nominal_hz, 10));
    cJSON_AddNumberToObject(header, "lowest_db", lowest_level_db);
    cJSON_AddNumberToObject(header, "step_db", level_step_db);
    cJSON_AddNumberToObject(header, "coarseness", sz_field_coarseness(field));
    if (sz_field_is_at_microphones(&playing->scene)) {
        cJSON_AddNullToObject(header, "grid");
    } else {
        cJSON *grid = cJSON_AddObjectToObject(header, "grid");
        add(grid, "origin", pair(view->grid.origin.x, view->grid.origin.y));
        cJSON_AddNumberToObject(grid, "z", view->grid.origin.z);
        cJSON_AddNumberToObject(grid, "spacing", view->grid.spacing);
        cJSON_AddNumberToObject(grid, "columns", view->grid.columns);
        cJSON_AddNumberToObject(grid, "rows", view->grid.rows);
    }
    char *text = cJSON_PrintUnformatted(header);
    cJSON_Delete(header);
    return text;
}

char *sz_message_map(const sz_playing *playing, const sz_field_view *view, const sz_field *field,
                     size_t *size)
{
    const int count = sz_field_size(field);
    char *header = map_header(playing, view, field);
    const size_t length = header ? strlen(header) : 0;
    float *levels = malloc(count * sizeof *levels);
    *size = 4 + length + count;
    unsigned char *bytes = header && levels ? malloc(*size) : NULL;
    if (bytes) {
        for (int i = 0; i < 4; i++)
            bytes[i] = (unsigned char)(length >> 8 * i);
        unsigned char *body = mempcpy(bytes + 4, header, length);
        sz_field_levels(field, levels);
        for (int i = 0; i < count; i++)
            body[i] = lrint(fmin(fmax((levels[i] - lowest_level_db) / level_step_db, 0), 255));
    }
    cJSON_free(header);
    free(levels);
    return (char *)bytes;
}
