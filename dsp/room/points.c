#include "dsp/room/points.h"

typedef struct {
    sz_point centre, *points;
    int count;
} point_list;

static void add(point_list *list, sz_point offset)
{
    if (list->count < SZ_MAX_POINTS)
        list->points[list->count] = sz_add(list->centre, offset);
    list->count++;
}

static void add_grid(point_list *list, int side, double spacing)
{
    const double middle = (side - 1) / 2.0;
    for (int row = 0; row < side; row++)
        for (int column = 0; column < side; column++)
            add(list, (sz_point){(column - middle) * spacing, (row - middle) * spacing, 0});
}

static void add_ears(point_list *list, double distance, double heading)
{
    const double angle = heading * M_PI / 180;
    const sz_point left = {-sin(angle) * distance / 2, cos(angle) * distance / 2, 0};
    add(list, left);
    add(list, (sz_point){-left.x, -left.y, 0});
}

static void add_disc(point_list *list, double radius, double spacing)
{
    /* The margin keeps a point that lies on the rim, as 3 * 0.05 does on 0.15. */
    const double steps = fmin(radius / spacing, sqrt(SZ_MAX_POINTS)) + 1e-9;
    const int reach = (int)steps;
    for (int row = -reach; row <= reach; row++)
        for (int column = -reach; column <= reach; column++)
            if (row * row + column * column <= steps * steps)
                add(list, (sz_point){column * spacing, row * spacing, 0});
}

int sz_region_points(const sz_region *region, sz_role role, sz_point points[SZ_MAX_POINTS])
{
    point_list list = {.centre = region->position, .points = points};
    switch (region->shape) {
    case SZ_SHAPE_EARS:
        add_ears(&list, region->ear_distance, region->heading);
        break;
    case SZ_SHAPE_HEAD:
        add_ears(&list, 2 * region->head_radius, region->heading);
        break;
    case SZ_SHAPE_DISC:
        add_disc(&list, region->radius, region->grid_spacing);
        break;
    case SZ_SHAPE_POINTS:
        for (int i = 0; i < region->point_count; i++)
            add(&list, region->points[i]);
        break;
    default:
        add_grid(&list, role == SZ_BRIGHT ? region->bright_grid : region->dark_grid,
                 region->grid_spacing);
    }
    return list.count;
}

static bool holds(const sz_point *points, int count, sz_point point)
{
    for (int i = 0; i < count; i++)
        if (sz_distance(points[i], point) < 1e-9)
            return true;
    return false;
}

/* Of each cell of the square grid that has all four corners among the points. */
static void add_cell_centres(point_list *list, const sz_point *points, int count, double spacing)
{
    for (int i = 0; i < count; i++)
        if (holds(points, count, sz_add(points[i], (sz_point){spacing, 0, 0})) &&
            holds(points, count, sz_add(points[i], (sz_point){0, spacing, 0})) &&
            holds(points, count, sz_add(points[i], (sz_point){spacing, spacing, 0})))
            add(list, sz_add(points[i], (sz_point){spacing / 2, spacing / 2, 0}));
}

static void add_halfway_points(point_list *list, const sz_point *points, int count)
{
    for (int i = 0; i < count; i++) {
        const sz_point from = points[i];
        sz_point to = points[i == 0 ? 1 : 0];
        for (int j = 0; j < count; j++)
            if (j != i && sz_distance(from, points[j]) < sz_distance(from, to))
                to = points[j];
        const sz_point halfway = {(from.x + to.x) / 2, (from.y + to.y) / 2, (from.z + to.z) / 2};
        if (!holds(list->points, list->count, halfway))
            add(list, halfway);
    }
}

int sz_region_midpoints(const sz_region *region, sz_role role, sz_point points[SZ_MAX_POINTS])
{
    sz_point own[SZ_MAX_POINTS];
    const int count = sz_min(sz_region_points(region, role, own), SZ_MAX_POINTS);
    point_list list = {.points = points};
    if (count == 1) {
        list.centre = own[0];
        add_grid(&list, 2, region->grid_spacing);
    } else if (region->shape == SZ_SHAPE_GRID || region->shape == SZ_SHAPE_DISC) {
        add_cell_centres(&list, own, count, region->grid_spacing);
    }
    if (list.count == 0)
        add_halfway_points(&list, own, count);
    return list.count;
}
