#include "formats/sofa/geometry.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Positions nearer than this, in metres, are one position. */
static const double SAME_PLACE = 1e-6;

/* A source carries emitters and a listener carries receivers, placed in its own frame. */
typedef struct {
    const char *position, *view, *up, *parts, *part_axes;
    sz_sofa_axis part_axis;
} carrier;

static const carrier SOURCE = {"SourcePosition",  "SourceView", "SourceUp",
                               "EmitterPosition", "ECMI",       SZ_SOFA_E};
static const carrier LISTENER = {"ListenerPosition", "ListenerView", "ListenerUp",
                                 "ReceiverPosition", "RCMI",         SZ_SOFA_R};

typedef struct {
    sz_sofa_table table;
    bool spherical;
} coordinates;

/* `spherical` comes in as what holds when the variable names no type. */
static sz_status read_coordinates(const sz_sofa_file *file, const char *name, const char *axes,
                                  coordinates *out, sz_error *error)
{
    const sz_status status = sz_sofa_table_read(file, name, axes, &out->table, error);
    if (status != SZ_OK || !out->table.values)
        return status;
    if (!out->table.stride[SZ_SOFA_C] || file->size[SZ_SOFA_C] != 3)
        return sz_refuse(error, "%s does not hold three coordinates", name);

    char type[64], units[128];
    sz_sofa_text(file, out->table.id, "Type", type, sizeof type);
    sz_sofa_text(file, out->table.id, "Units", units, sizeof units);
    if (type[0]) {
        out->spherical = !strcasecmp(type, "spherical");
        if (!out->spherical && strcasecmp(type, "cartesian") != 0)
            return sz_refuse(error, "%s has the type \"%s\", not cartesian or spherical", name,
                             type);
    }
    const char *unit = out->spherical ? "degree" : "met";
    if (units[0] && strncasecmp(units, unit, strlen(unit)) != 0)
        return sz_refuse(error, "%s is in \"%s\", not in %s", name, units,
                         out->spherical ? "degrees and metres" : "metres");
    return SZ_OK;
}

static sz_point point_at(const coordinates *from, size_t m, size_t part, sz_point absent)
{
    if (!from->table.values)
        return absent;
    const double *value = sz_sofa_table_at(&from->table, m, part, part);
    const size_t step = from->table.stride[SZ_SOFA_C];
    if (!from->spherical)
        return (sz_point){value[0], value[step], value[2 * step]};
    const double azimuth = value[0] * M_PI / 180, elevation = value[step] * M_PI / 180;
    const double radius = value[2 * step], level = radius * cos(elevation);
    return (sz_point){level * cos(azimuth), level * sin(azimuth), radius * sin(elevation)};
}

static sz_point scaled(sz_point a, double by)
{
    return (sz_point){a.x * by, a.y * by, a.z * by};
}

static sz_point cross(sz_point a, sz_point b)
{
    return (sz_point){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static sz_point unit(sz_point a, sz_point otherwise)
{
    const double length = sqrt(sz_dot(a, a));
    return length > 1e-9 ? scaled(a, 1 / length) : otherwise;
}

/* The local x axis points along `view`, and the local z axis towards `up`. */
static sz_point turned(sz_point local, sz_point view, sz_point up)
{
    const sz_point x = unit(view, (sz_point){1, 0, 0});
    const sz_point y = unit(cross(up, x), (sz_point){0, 1, 0});
    return sz_add(sz_add(scaled(x, local.x), scaled(y, local.y)), scaled(cross(x, y), local.z));
}

static size_t parts_of(const sz_sofa_file *file, const carrier *names)
{
    return names == &SOURCE ? file->emitters : file->size[names->part_axis];
}

/* Fills places[M][parts] in the room's frame, and tells whether they mean anything. Emitters that
 * sound together count as one, at their centre. */
static sz_status read_places(const sz_sofa_file *file, const carrier *names, sz_point *places,
                             bool *known, sz_error *error)
{
    coordinates position = {0}, view = {0}, up = {0}, part = {0};
    sz_status status = read_coordinates(file, names->position, "MCI", &position, error);
    if (status == SZ_OK)
        status = read_coordinates(file, names->view, "MCI", &view, error);
    up.spherical = view.spherical;
    if (status == SZ_OK)
        status = read_coordinates(file, names->up, "MCI", &up, error);
    if (status == SZ_OK)
        status = read_coordinates(file, names->parts, names->part_axes, &part, error);

    const size_t parts = parts_of(file, names), together = file->size[names->part_axis] / parts;
    const sz_point origin = {0, 0, 0};
    for (size_t m = 0; status == SZ_OK && m < file->size[SZ_SOFA_M]; m++)
        for (size_t i = 0; i < parts; i++) {
            sz_point sum = origin;
            for (size_t j = 0; j < together; j++)
                sum = sz_add(sum, point_at(&part, m, i + j, origin));
            places[m * parts + i] =
                sz_add(point_at(&position, m, 0, origin),
                       turned(scaled(sum, 1 / (double)together), point_at(&view, m, 0, origin),
                              point_at(&up, m, 0, (sz_point){0, 0, 1})));
        }

    char placed[8] = "";
    if (position.table.values)
        sz_sofa_text(file, position.table.id, "SoundzonePlaced", placed, sizeof placed);
    *known = (position.table.values || part.table.values) && strcmp(placed, "no") != 0;
    free(position.table.values);
    free(view.table.values);
    free(up.table.values);
    free(part.table.values);
    return status;
}

static bool same_places(const sz_point *a, const sz_point *b, int count)
{
    for (int i = 0; i < count; i++)
        if (sz_distance(a[i], b[i]) > SAME_PLACE)
            return false;
    return true;
}

/* Keeps each distinct row of side->position[rows][parts] once, or every row. */
static void number_places(sz_sofa_side *side, int rows, int parts, bool merge)
{
    side->count = 0;
    for (int m = 0; m < rows; m++) {
        const sz_point *row = side->position + (size_t)m * parts;
        int first = merge ? 0 : side->count;
        while (first < side->count && !same_places(side->position + first, row, parts))
            first += parts;
        if (first == side->count) {
            memmove(side->position + first, row, parts * sizeof *row);
            side->count += parts;
            side->places++;
        }
        side->first[m] = first;
    }
}

static sz_status read_side(const sz_sofa_file *file, const carrier *names, bool merge,
                           sz_sofa_side *side, sz_error *error)
{
    const int rows = (int)file->size[SZ_SOFA_M], parts = (int)parts_of(file, names);
    side->first = calloc(rows, sizeof *side->first);
    side->position = calloc((size_t)rows * parts, sizeof *side->position);
    if (!side->first || !side->position)
        return sz_out_of_memory(error);
    bool known = false;
    const sz_status status = read_places(file, names, side->position, &known, error);
    if (status != SZ_OK)
        return status;
    number_places(side, rows, parts, merge);

    /* Positions are mandatory, so writers that have none leave them all at a default. */
    if (!known ||
        (side->count > 1 && same_places(side->position, side->position + 1, side->count - 1))) {
        free(side->position);
        side->position = NULL;
    }
    return SZ_OK;
}

static bool each_pair_once(const sz_sofa_geometry *geometry, size_t rows)
{
    for (size_t m = 0; m < rows; m++)
        for (size_t earlier = 0; earlier < m; earlier++)
            if (geometry->speakers.first[m] == geometry->speakers.first[earlier] &&
                geometry->microphones.first[m] == geometry->microphones.first[earlier])
                return false;
    return true;
}

sz_status sz_sofa_geometry_read(const sz_sofa_file *file, sz_sofa_geometry *geometry,
                                sz_error *error)
{
    *geometry = (sz_sofa_geometry){0};
    sz_status status = read_side(file, &LISTENER, true, &geometry->microphones, error);
    if (status != SZ_OK)
        return status;
    /* With a listener that never moves, each measurement can only be another source. */
    const size_t listeners = geometry->microphones.places;
    status = read_side(file, &SOURCE, listeners > 1, &geometry->speakers, error);
    if (status != SZ_OK)
        return status;
    const size_t sources = geometry->speakers.places;
    const size_t rows = file->size[SZ_SOFA_M];
    if (sources * listeners != rows || !each_pair_once(geometry, rows))
        return sz_refuse(error,
                         "its %zu measurements do not pair each of %zu source positions once with "
                         "each of %zu listener positions",
                         rows, sources, listeners);
    return SZ_OK;
}

void sz_sofa_geometry_free(sz_sofa_geometry *geometry)
{
    free(geometry->speakers.first);
    free(geometry->speakers.position);
    free(geometry->microphones.first);
    free(geometry->microphones.position);
}
