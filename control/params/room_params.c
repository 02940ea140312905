/* The room group. */
#include <string.h>
#include <strings.h>

#include "control/params/sections.h"
#include "dsp/base/memory.h"
#include "dsp/room/room.h"

static int list_size(const cJSON *value)
{
    return cJSON_IsArray(value) ? cJSON_GetArraySize(value) : 0;
}

/* A temperature is only another way to give a speed of sound, which is 0 when unknown. Saved values
 * may name both, so one that is read back must not nudge the speed by a rounding error. */
static sz_status set_temperature(const sz_param *param, void *room, const cJSON *value,
                                 sz_error *error)
{
    double *speed = (double *)((char *)room + param->offset), celsius;
    if (cJSON_IsNull(value)) {
        if (param->offset == offsetof(sz_room_settings, measured_speed_of_sound))
            *speed = 0;
        return SZ_OK;
    }
    const sz_status status = sz_param_number(param, value, &celsius, error);
    if (status == SZ_OK && fabs(celsius - sz_air_temperature(*speed)) >= 1e-6)
        *speed = sz_speed_of_sound(celsius);
    return status;
}

static cJSON *get_temperature(const sz_param *param, const void *room)
{
    const double speed = *(const double *)((const char *)room + param->offset);
    const double rounded = round(sz_air_temperature(speed) * 1e7) / 1e7;
    return rounded >= param->min && rounded <= param->max ? cJSON_CreateNumber(rounded)
                                                          : cJSON_CreateNull();
}

static const char *between_name(int index)
{
    static const char *const names[] = {"nearest", "interpolate"};
    return index < SZ_COUNT(names) ? names[index] : NULL;
}

/* A point that may be absent, though (0, 0, 0) is a place like any other. The row's field runs on
 * to the flag after the point, so that giving such a point counts as a change. */
#define OPTIONAL_POINT(point, flag)                                                                \
    .offset = offsetof(sz_room_settings, point),                                                   \
    .size = offsetof(sz_room_settings, flag) + sizeof(bool) - offsetof(sz_room_settings, point),   \
    .set = set_optional, .get = get_optional

static sz_status set_optional(const sz_param *param, void *room, const cJSON *value,
                              sz_error *error)
{
    char *field = (char *)room + param->offset;
    if (cJSON_IsNull(value)) {
        memset(field, 0, param->size);
        return SZ_OK;
    }
    const sz_status status = sz_param_store(param, room, value, error);
    if (status == SZ_OK)
        field[param->size - 1] = true;
    return status;
}

static cJSON *get_optional(const sz_param *param, const void *room)
{
    const bool given = ((const char *)room)[param->offset + param->size - 1];
    return given ? sz_param_fetch(param, room) : cJSON_CreateNull();
}

static sz_status set_size(const sz_param *param, void *room, const cJSON *value, sz_error *error)
{
    if (cJSON_IsNull(value)) {
        ((sz_room_settings *)room)->size = (sz_point){0};
        return SZ_OK;
    }
    return list_size(value) == 3 ? sz_param_store(param, room, value, error)
                                 : sz_param_refuse(param, value, error);
}

static void forget_absorption(void *group)
{
    sz_room_settings *room = group;
    if (room->t60 > 0)
        memset(&room->absorption, 0, sizeof room->absorption);
}

/* Reads `count` numbers from `*item` on, and moves it past them. A lone one fills every octave. */
static bool read_wall(const sz_param *param, const cJSON **item, int count, int octaves,
                      double *alpha)
{
    if (count != 1 && count != octaves)
        return false;
    for (int i = 0; i < count; i++, *item = (*item)->next)
        if (!*item || sz_param_number(param, *item, &alpha[i], NULL) != SZ_OK)
            return false;
    for (int i = count; i < octaves; i++)
        alpha[i] = alpha[0];
    return true;
}

/* OSC has no lists within lists, so the walls' octaves may also follow each other in one. */
static bool read_absorption(const sz_param *param, const cJSON *value, sz_absorption *absorption)
{
    const int size = list_size(value);
    const bool flat = size > SZ_WALLS && size % SZ_WALLS == 0;
    const bool alike = cJSON_IsNumber(value) || size == 1;
    if (!flat && !alike && size != SZ_WALLS)
        return false;
    const cJSON *first = size ? value->child : value;
    int octaves = flat ? size / SZ_WALLS : 1;
    for (const cJSON *wall = first; size && !flat && wall; wall = wall->next)
        octaves = sz_max(octaves, list_size(wall));
    absorption->octaves = octaves;
    const cJSON *item = first;
    bool good = octaves <= SZ_MAX_OCTAVES;
    for (int wall = 0; wall < SZ_WALLS && good; wall++) {
        double *alpha = absorption->alpha[wall];
        if (alike)
            item = first;
        if (flat || !item || !cJSON_IsArray(item)) {
            good = read_wall(param, &item, flat ? octaves : 1, octaves, alpha);
        } else {
            const cJSON *octave = item->child;
            good = read_wall(param, &octave, list_size(item), octaves, alpha);
            item = item->next;
        }
    }
    return good;
}

static sz_status set_absorption(const sz_param *param, void *group, const cJSON *value,
                                sz_error *error)
{
    sz_room_settings *room = group;
    sz_absorption absorption;
    memset(&absorption, 0, sizeof absorption);
    if (!cJSON_IsNull(value) && !read_absorption(param, value, &absorption))
        return sz_param_refuse(param, value, error);
    memcpy(&room->absorption, &absorption, sizeof absorption);
    if (absorption.octaves > 0)
        room->t60 = 0;
    return SZ_OK;
}

static cJSON *get_absorption(const sz_param *param, const void *group)
{
    (void)param;
    const sz_absorption *absorption = &((const sz_room_settings *)group)->absorption;
    if (absorption->octaves == 0)
        return cJSON_CreateNull();
    cJSON *walls = cJSON_CreateArray();
    for (int wall = 0; walls && wall < SZ_WALLS; wall++)
        walls = sz_value_append(
            walls, NULL,
            absorption->octaves == 1
                ? cJSON_CreateNumber(absorption->alpha[wall][0])
                : cJSON_CreateDoubleArray(absorption->alpha[wall], absorption->octaves));
    return walls;
}

static bool read_tail(const sz_param *param, const cJSON *value, sz_tail *tail)
{
    static const sz_param hertz = {"", SZ_PARAM_NUMBER, .min = 1, .max = 100000};
    if (cJSON_IsNumber(value)) {
        tail->count = 1;
        tail->hz[0] = 1000;
        return sz_param_number(param, value, &tail->seconds[0], NULL) == SZ_OK;
    }
    tail->count = list_size(value);
    bool good = tail->count >= 1 && tail->count <= SZ_MAX_TAIL_POINTS;
    for (int i = 0; good && i < tail->count; i++) {
        const cJSON *pair = cJSON_GetArrayItem(value, i);
        good = list_size(pair) == 2 &&
               sz_param_number(&hertz, pair->child, &tail->hz[i], NULL) == SZ_OK &&
               sz_param_number(param, pair->child->next, &tail->seconds[i], NULL) == SZ_OK &&
               (i == 0 || tail->hz[i] > tail->hz[i - 1]);
    }
    return good;
}

static sz_status set_tail(const sz_param *param, void *group, const cJSON *value, sz_error *error)
{
    sz_tail tail;
    memset(&tail, 0, sizeof tail);
    if (!cJSON_IsNull(value) && !read_tail(param, value, &tail))
        return sz_param_refuse(param, value, error);
    memcpy(&((sz_room_settings *)group)->reading.tail, &tail, sizeof tail);
    return SZ_OK;
}

static cJSON *get_tail(const sz_param *param, const void *group)
{
    (void)param;
    const sz_tail *tail = &((const sz_room_settings *)group)->reading.tail;
    cJSON *pairs = tail->count ? cJSON_CreateArray() : cJSON_CreateNull();
    for (int i = 0; pairs && i < tail->count; i++)
        pairs = sz_value_append(
            pairs, NULL, cJSON_CreateDoubleArray((double[]){tail->hz[i], tail->seconds[i]}, 2));
    return pairs;
}

static sz_status set_latency(const sz_param *param, void *group, const cJSON *value,
                             sz_error *error)
{
    const bool given = !cJSON_IsString(value) || strcasecmp(value->valuestring, "auto") != 0;
    double seconds = 0;
    if (given && sz_param_number(param, value, &seconds, NULL) != SZ_OK)
        return sz_param_refuse(param, value, error);
    sz_latency *latency = &((sz_room_settings *)group)->reading.latency;
    latency->given = given;
    latency->seconds = seconds;
    return SZ_OK;
}

static cJSON *get_latency(const sz_param *param, const void *group)
{
    (void)param;
    const sz_latency *latency = &((const sz_room_settings *)group)->reading.latency;
    return latency->given ? cJSON_CreateNumber(latency->seconds) : cJSON_CreateString("auto");
}

static const char *axis_name(int index)
{
    static const char *const names[SZ_AXES] = {[SZ_AXIS_SAMPLE] = "sample",
                                               [SZ_AXIS_SPEAKER] = "speaker",
                                               [SZ_AXIS_MICROPHONE] = "microphone"};
    return index < SZ_COUNT(names) ? names[index] : NULL;
}

static sz_status set_axes(const sz_param *param, void *group, const cJSON *value, sz_error *error)
{
    sz_reading *reading = &((sz_room_settings *)group)->reading;
    const int old_count = reading->axis_count;
    int old[SZ_AXES], uses[SZ_AXES] = {0};
    memcpy(old, reading->axes, sizeof old);
    const cJSON none = {.type = cJSON_Array};
    const sz_status status =
        sz_param_store(param, group, cJSON_IsNull(value) ? &none : value, error);
    if (status != SZ_OK || reading->axis_count == 0)
        return status;
    for (int i = 0; i < reading->axis_count; i++)
        uses[reading->axes[i]]++;
    if (uses[SZ_AXIS_SAMPLE] == 1 && uses[SZ_AXIS_SPEAKER] <= 1 && uses[SZ_AXIS_MICROPHONE] <= 1)
        return SZ_OK;
    reading->axis_count = old_count;
    memcpy(reading->axes, old, sizeof old);
    return sz_param_refuse(param, value, error);
}

#define ONLY(models) .only_with = {SZ_IS("model", models)}
#define ROOM(field) SZ_FIELD(sz_room_settings, field)
#define READING(field, count) SZ_LIST(sz_room_settings, reading.field, reading.count)
#define COORDINATES .min = -SZ_MAX_COORDINATE, .max = SZ_MAX_COORDINATE, .unit = "m"

/* clang-format off */
const sz_param sz_room_params[] = {
    {"model", SZ_PARAM_CHOICE, ROOM(model), .choice = sz_room_model_name, .initial = "\"point\"",
     .live = true, .help = "How sound gets from the loudspeakers to the zones."},
    {"temperature", SZ_PARAM_NUMBER, ROOM(speed_of_sound), .min = -50, .max = 60, .unit = "°C",
     .set = set_temperature, .get = get_temperature, .live = true,
     .help = "Of the air. It sets speed_of_sound."},
    {"speed_of_sound", SZ_PARAM_NUMBER, ROOM(speed_of_sound), .min = 100, .max = 2000,
     .unit = "m/s", .initial = "343", .live = true, .help = "The speed of sound."},

    {"radius", SZ_PARAM_NUMBER, ROOM(radius), .min = 0.001, .max = 0.5, .unit = "m",
     .initial = "0.0254", .live = true, ONLY("piston"),
     .help = "piston: of each loudspeaker's cone."},
    {"aim", SZ_PARAM_POINT, OPTIONAL_POINT(aim, aimed), COORDINATES, .live = true, ONLY("piston"),
     .help = "piston: a point that every loudspeaker faces. Without it a circle faces inwards, and "
             "other arrays face +y."},

    {"size", SZ_PARAM_POINT, ROOM(size), .min = 0.1, .max = 200, .unit = "m", .set = set_size,
     .allowed = "(x, y, z), each from 0.1 to 200 m", .live = true, ONLY("ism modal"),
     .help = "ism and modal: the room's width, depth and height."},
    {"origin", SZ_PARAM_POINT, OPTIONAL_POINT(origin, has_origin), COORDINATES, .live = true,
     ONLY("ism modal"),
     .help = "ism and modal: where the array's origin stands, from the room's corner."},
    {"t60", SZ_PARAM_NUMBER, ROOM(t60), .min = 0.01, .max = 10, .unit = "s",
     .then = forget_absorption, .live = true, ONLY("ism modal"),
     .help = "ism and modal: the reverberation time. It replaces absorption."},
    {"absorption", SZ_PARAM_CUSTOM, ROOM(absorption), .min = 0, .max = 1, .set = set_absorption,
     .get = get_absorption, .live = true,
     .allowed = "a number from 0 to 1, or a list of six for the walls at low x, high x, low y and "
                "high y, the floor and the ceiling; any of the six, or one for all as ((...)), may "
                "be a list of up to 10 octaves, all equally long", ONLY("ism modal"),
     .help = "ism and modal: the share of the energy that a wall takes. It replaces t60."},
    {"lowest_octave", SZ_PARAM_NUMBER, ROOM(lowest_octave), .min = 15, .max = 1000, .unit = "Hz",
     .initial = "125", .live = true, ONLY("ism modal"),
     .help = "The centre of absorption's first octave."},
    {"order", SZ_PARAM_INTEGER, ROOM(order), .min = 0, .max = SZ_MAX_ORDER, .initial = "6",
     .live = true, ONLY("ism modal"),
     .help = "ism and modal: the most reflections of an image source."},
    {"modal_limit", SZ_PARAM_NUMBER, ROOM(modal_limit), .min = 20, .max = 5000, .unit = "Hz",
     .initial = "400", .live = true, ONLY("modal"),
     .help = "modal: modes are summed up to here, and image sources take over above."},

    {"responses", SZ_PARAM_PATH, ROOM(responses_path), ONLY("measured"),
     .help = "measured: a SOFA, MAT or .npy file, or a folder of WAV files."},
    {"pattern", SZ_PARAM_TEXT, ROOM(reading.pattern), ONLY("measured"),
     .help = "In a folder: the files' names, with {speaker}, {microphone} or both for their "
             "numbers. Without it, each WAV file is a loudspeaker."},
    {"variables", SZ_PARAM_TEXT, READING(variables, variable_count), ONLY("measured"),
     .help = "In a MAT file: the arrays, as \"name\", \"struct.field\" or \"cell{2}\". Their "
             "microphones are numbered on from one to the next. With one for each zone, each zone "
             "takes its own."},
    {"axes", SZ_PARAM_CHOICE, READING(axes, axis_count), .choice = axis_name, .set = set_axes,
     .allowed = "\"sample\", \"speaker\" and \"microphone\" in the order of MATLAB's size() or "
                "NumPy's shape, each once", ONLY("measured"),
     .help = "In a MAT or .npy file: what the axes are. A last one of length 1 may be left out."},
    {"sample_rate", SZ_PARAM_NUMBER, ROOM(reading.rate), .min = 100, .max = 768000, .unit = "Hz",
     ONLY("measured"),
     .help = "Of the responses, where the file does not say. Where it does, the two must agree."},
    {"latency", SZ_PARAM_CUSTOM, ROOM(reading.latency), .min = 0, .max = 60, .unit = "s",
     .set = set_latency, .get = get_latency, .initial = "\"auto\"",
     .allowed = "\"auto\", or from 0 to 60 s", ONLY("measured"),
     .help = "measured: the time that is taken off the start of every response."},
    {"microphone_positions", SZ_PARAM_POINT, READING(positions, position_count), COORDINATES,
     .help = "measured: where the microphones stood, in place of what the file says."},
    {"reach", SZ_PARAM_NUMBER, ROOM(reach), .min = 0.001, .max = 100, .unit = "m",
     .initial = "0.25", .live = true, ONLY("measured"),
     .help = "measured: how far from a control point its microphone may be."},
    {"between", SZ_PARAM_CHOICE, ROOM(between), .choice = between_name, .initial = "\"nearest\"",
     .live = true, ONLY("measured"),
     .help = "measured: how the sound at a point between the microphones is found."},
    {"measured_temperature", SZ_PARAM_NUMBER, ROOM(measured_speed_of_sound), .min = -50, .max = 60,
     .unit = "°C", .set = set_temperature, .get = get_temperature, .live = true, ONLY("measured"),
     .help = "measured: of the air while measuring, in place of what a file of soundzone measure "
             "says. temperature starts from it, and rescales the responses when it differs."},
    {"normalise", SZ_PARAM_BOOL, ROOM(normalise), .initial = "true", .live = true, ONLY("measured"),
     .help = "measured: scales the set to a point source at 1 m, over the design band."},
    {"tail", SZ_PARAM_CUSTOM, ROOM(reading.tail), .min = 0.001, .max = 60, .unit = "s",
     .set = set_tail, .get = get_tail,
     .allowed = "from 0.001 to 60 s, or up to 8 pairs of (Hz, s) with rising frequencies",
     ONLY("measured"),
     .help = "measured: how long after its direct sound a response has faded out. Without it, "
             "all is kept."},
    {0},
};
/* clang-format on */
