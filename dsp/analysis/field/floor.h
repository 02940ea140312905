/* The part of the floor that a plan shows, and a grid of points over it. */
#pragma once

#include <stdbool.h>

#include "dsp/scene/scene.h"

/* Metres, each pair rising. */
typedef struct {
    double x[2], y[2];
} sz_floor;

/* Point (column, row) stands at origin + spacing * (column, row), and has the index
 * row * columns + column. */
typedef struct {
    sz_point origin;
    double spacing;
    int columns, rows;
} sz_grid;

/* Holds the loudspeakers and the zones, with space for the listeners to move. A range in `x` or
 * `y` is taken instead along that axis, unless it is empty. */
sz_floor sz_floor_of(const sz_scene *scene, const double x[2], const double y[2]);

/* `floor`, grown in steps of a quarter of a metre to hold every zone, and cut at any walls. */
sz_floor sz_floor_with_zones(sz_floor floor, const sz_scene *scene);

/* False for a room without walls. */
bool sz_floor_walls(const sz_scene *scene, sz_floor *walls);

/* The finest grid at height z with no more than `side` steps along either side. Its spacing is
 * 1, 2.5 or 5 times a power of ten and its points are multiples of that, so round positions are
 * among them. */
sz_grid sz_grid_over(sz_floor floor, double z, int side);

static inline sz_point sz_grid_point(const sz_grid *grid, int index)
{
    const int column = index % grid->columns, row = index / grid->columns;
    return sz_add(grid->origin, (sz_point){column * grid->spacing, row * grid->spacing, 0});
}
