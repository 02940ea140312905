/* Where the loudspeakers and the listeners are. */
#pragma once

#include <stdbool.h>

#include "dsp/base/limits.h"
#include "dsp/base/maths.h"

typedef enum {
    SZ_ARRAY_UNPLACED, /* only a count: the responses are measured */
    SZ_ARRAY_LINE,
    SZ_ARRAY_CIRCLE, /* round the origin, anticlockwise from +x, facing inwards */
    SZ_ARRAY_LISTED,
} sz_array_kind;

/* Corrects one loudspeaker's own gain, delay and polarity. */
typedef struct {
    double gain_db, delay_ms;
    bool inverted;
} sz_trim;

typedef struct {
    sz_array_kind kind;
    int count;
    double spacing, radius;
    sz_point position[SZ_MAX_SPEAKERS]; /* filled for every kind but SZ_ARRAY_UNPLACED */
    sz_trim trim[SZ_MAX_SPEAKERS];
    bool dead[SZ_MAX_SPEAKERS]; /* left out of every design */
} sz_array;

typedef enum {
    SZ_SHAPE_GRID,   /* bright_grid or dark_grid points a side, grid_spacing apart */
    SZ_SHAPE_EARS,   /* left then right, ear_distance apart, for a head that faces `heading` */
    SZ_SHAPE_DISC,   /* the points of a square grid, grid_spacing apart, within radius */
    SZ_SHAPE_POINTS, /* listed offsets from the position */
    SZ_SHAPE_HEAD,   /* the left and the right ear of a rigid sphere that faces `heading` */
} sz_zone_shape;

/* The region that one listener takes up. */
typedef struct {
    bool placed; /* false when only microphones were given */
    sz_point position;
    int shape; /* sz_zone_shape */
    int bright_grid, dark_grid;
    double grid_spacing, radius, ear_distance, head_radius;
    double heading; /* degrees, anticlockwise from +x */
    int point_count;
    sz_point points[SZ_MAX_POINTS];
    int microphone_count;
    int microphones[SZ_MAX_POINTS]; /* from 1, as in the config */
} sz_region;

/* The mean of the loudspeakers' positions. */
static inline sz_point sz_array_centre(const sz_array *array)
{
    sz_point sum = {0};
    for (int l = 0; l < array->count; l++)
        sum = sz_add(sum, array->position[l]);
    return (sz_point){sum.x / array->count, sum.y / array->count, sum.z / array->count};
}

/* How far a zone's own body reaches from its position: a head's radius, or else 0. */
static inline double sz_body_radius(const sz_region *region)
{
    return region->shape == SZ_SHAPE_HEAD && region->placed ? region->head_radius : 0;
}

/* True when its two control points are a left and a right ear. */
static inline bool sz_has_ears(const sz_region *region)
{
    return region->microphone_count > 0
               ? region->microphone_count == 2
               : region->shape == SZ_SHAPE_HEAD || region->shape == SZ_SHAPE_EARS;
}
