/* The keys of one zone and of one programme, and the filters' length. */
#include <ctype.h>

#include "control/params/sections.h"
#include "dsp/base/memory.h"

/* A name goes into OSC addresses, port names, file names and dotted keys. */
sz_status sz_param_set_name(const sz_param *param, void *group, const cJSON *value, sz_error *error)
{
    const char *name = cJSON_GetStringValue(value);
    bool good = name && name[0] && name[0] != '-';
    for (const unsigned char *c = (const unsigned char *)name; good && *c; c++)
        good = *c >= 0x80 || isalnum(*c) || *c == '_' || *c == '-';
    return good ? sz_param_store(param, group, value, error) : sz_param_refuse(param, value, error);
}

static sz_status set_position(const sz_param *param, void *group, const cJSON *value,
                              sz_error *error)
{
    sz_region *region = &((sz_zone *)group)->region;
    const sz_status status =
        cJSON_IsNull(value) ? SZ_OK : sz_param_store(param, group, value, error);
    if (!status)
        region->placed = !cJSON_IsNull(value);
    if (!region->placed)
        region->position = (sz_point){0};
    return status;
}

static cJSON *get_position(const sz_param *param, const void *zone)
{
    return ((const sz_zone *)zone)->region.placed ? sz_param_fetch(param, zone)
                                                  : cJSON_CreateNull();
}

static void take_listed_points(void *group)
{
    sz_region *region = &((sz_zone *)group)->region;
    if (region->point_count)
        region->shape = SZ_SHAPE_POINTS;
}

static const char *shape_name(int index)
{
    static const char *const names[] = {"grid", "ears", "disc", "points", "head"};
    return index < SZ_COUNT(names) ? names[index] : NULL;
}

const char *sz_channels_name(int index)
{
    static const char *const names[] = {"mono", "stereo", "binaural"};
    return index < SZ_COUNT(names) ? names[index] : NULL;
}

#define NAME                                                                                       \
    .set = sz_param_set_name,                                                                      \
    .allowed = "up to 31 letters, digits, _ and - in quotes, not starting with -"
#define TOLERANCE(field) SZ_FIELD(sz_tolerance, field), .initial = "0", .live = true
#define REGION(field) SZ_FIELD(sz_zone, region.field)
#define COORDINATES .min = -SZ_MAX_COORDINATE, .max = SZ_MAX_COORDINATE, .unit = "m"
#define GRID_SIDE                                                                                  \
    .min = 1, .max = 16,                                                                           \
    .allowed = "a whole number from 1 to 16, since a zone has at most 256 control points"

/* clang-format off */
const sz_param sz_zone_params[] = {
    {"name", SZ_PARAM_TEXT, SZ_FIELD(sz_zone, name), NAME,
     .help = "Names the zone's OSC addresses and, without a list of programmes, its programme."},
    {"position", SZ_PARAM_POINT, REGION(position), COORDINATES, .set = set_position,
     .get = get_position, .live = true, .help = "The zone's centre."},
    {"shape", SZ_PARAM_CHOICE, REGION(shape), .choice = shape_name, .initial = "\"grid\"",
     .live = true, .help = "How the control points lie round the centre."},
    {"bright_grid", SZ_PARAM_INTEGER, REGION(bright_grid), GRID_SIDE, .initial = "1", .live = true,
     .only_with = {SZ_IS("shape", "grid")},
     .help = "Points along each side of the grid, for the zone's own programme."},
    {"dark_grid", SZ_PARAM_INTEGER, REGION(dark_grid), GRID_SIDE, .initial = "3", .live = true,
     .only_with = {SZ_IS("shape", "grid")},
     .help = "Points along each side of the grid, for the other programmes."},
    {"grid_spacing", SZ_PARAM_NUMBER, REGION(grid_spacing), .min = 0.001, .max = 10, .unit = "m",
     .initial = "0.05", .live = true,
     .only_with = {SZ_IS("shape", "grid disc")},
     .help = "Between the points of a grid or a disc."},
    {"radius", SZ_PARAM_NUMBER, REGION(radius), .min = 0.001, .max = 10, .unit = "m",
     .initial = "0.1", .live = true,
     .only_with = {SZ_IS("shape", "disc")},
     .help = "Of a disc."},
    {"ear_distance", SZ_PARAM_NUMBER, REGION(ear_distance), .min = 0.01, .max = 1, .unit = "m",
     .initial = "0.18", .live = true,
     .only_with = {SZ_IS("shape", "ears")},
     .help = "Between the two ears."},
    {"head_radius", SZ_PARAM_NUMBER, REGION(head_radius), .min = 0.02, .max = 0.2, .unit = "m",
     .initial = "0.0875", .live = true,
     .only_with = {SZ_IS("shape", "head")},
     .help = "Of the rigid sphere that stands for a head."},
    {"heading", SZ_PARAM_NUMBER, REGION(heading), .min = -360, .max = 360, .unit = "degrees",
     .initial = "-90", .live = true,
     .only_with = {SZ_IS("shape", "ears head")},
     .help = "Where the listener faces, anticlockwise from +x. -90 faces a line array."},
    {"points", SZ_PARAM_POINT, SZ_LIST(sz_zone, region.points, region.point_count), COORDINATES,
     .then = take_listed_points,
     .only_with = {SZ_IS("shape", "points")},
     .help = "Control points, as offsets from the centre. Giving them sets the shape."},
    {"microphones", SZ_PARAM_INTEGER, SZ_LIST(sz_zone, region.microphones, region.microphone_count),
     .min = 1, .max = 65535, .live = true,
     .help = "With measured responses: the zone's microphones, from 1."},
    {0},
};

const sz_param sz_tolerance_params[] = {
    {"position", SZ_PARAM_NUMBER, TOLERANCE(position), .max = 0.5, .unit = "m",
     .help = "The standard deviation of a listener's position, along x and along y."},
    {"heading", SZ_PARAM_NUMBER, TOLERANCE(heading), .max = 90, .unit = "degrees",
     .help = "The standard deviation of a listener's heading."},
    {"temperature", SZ_PARAM_NUMBER, TOLERANCE(temperature), .max = 20, .unit = "K",
     .help = "The standard deviation of the air's temperature."},
    {"gain_db", SZ_PARAM_NUMBER, TOLERANCE(gain_db), .max = 12, .unit = "dB",
     .help = "The standard deviation of each loudspeaker's gain."},
    {"phase", SZ_PARAM_NUMBER, TOLERANCE(phase), .max = 90, .unit = "degrees",
     .help = "The standard deviation of each loudspeaker's phase."},
    {0},
};

const sz_param sz_programme_params[] = {
    {"name", SZ_PARAM_TEXT, SZ_FIELD(sz_programme, name), NAME,
     .help = "Names the programme's input ports, OSC addresses and exported filters."},
    {"channels", SZ_PARAM_CHOICE, SZ_FIELD(sz_programme, channels), .choice = sz_channels_name,
     .initial = "\"mono\"",
     .help = "\"stereo\" gives each listener two virtual loudspeakers, and \"binaural\" each ear a "
             "channel. Their inputs are <name>_left and <name>_right."},
    {0},
};

const sz_param sz_programme_zones_params[] = {
    {"zones", SZ_PARAM_TEXT, SZ_LIST(sz_zone_names, names, count),
     .help = "The zones that should hear the programme. It is kept from all others."},
    {0},
};
/* clang-format on */
