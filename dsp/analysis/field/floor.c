#include "dsp/analysis/field/floor.h"

#include <string.h>

#include "dsp/base/memory.h"
#include "dsp/room/room.h"

static const double step_m = 0.25;
/* Keeps a value that is a whole number of steps but for rounding from taking another step. */
static const double slack = 1e-6;

static void hold(sz_floor *area, sz_point point, double margin)
{
    const double at[] = {point.x, point.y};
    double *const axes[] = {area->x, area->y};
    for (int i = 0; i < 2; i++) {
        if (at[i] - margin < axes[i][0] - slack)
            axes[i][0] = step_m * floor((at[i] - margin) / step_m + slack);
        if (at[i] + margin > axes[i][1] + slack)
            axes[i][1] = step_m * ceil((at[i] + margin) / step_m - slack);
    }
}

static void hold_zones(sz_floor *area, const sz_scene *scene, double margin)
{
    for (int zone = 0; zone < scene->zone_count; zone++)
        if (scene->zones[zone].region.placed)
            hold(area, scene->zones[zone].region.position, margin);
}

bool sz_floor_walls(const sz_scene *scene, sz_floor *walls)
{
    const sz_point near = sz_room_confine(&scene->room, (sz_point){-INFINITY, -INFINITY, 0});
    const sz_point far = sz_room_confine(&scene->room, (sz_point){INFINITY, INFINITY, 0});
    *walls = (sz_floor){{near.x, far.x}, {near.y, far.y}};
    return isfinite(near.x);
}

sz_floor sz_floor_of(const sz_scene *scene, const double x[2], const double y[2])
{
    const sz_array *array = &scene->array;
    const sz_responses *responses = scene->room.responses;
    sz_floor area = {{INFINITY, -INFINITY}, {INFINITY, -INFINITY}};
    for (int i = 0; array->kind != SZ_ARRAY_UNPLACED && i < array->count; i++)
        hold(&area, array->position[i], step_m);
    for (int i = 0; responses && responses->microphone_position && i < responses->microphones; i++)
        hold(&area, responses->microphone_position[i], step_m);
    if (array->kind == SZ_ARRAY_LINE) {
        const double length = array->spacing * (array->count - 1);
        hold(&area, (sz_point){-length / 2, length, 0}, 2 * step_m);
        hold(&area, (sz_point){length / 2, length, 0}, 2 * step_m);
    }
    hold_zones(&area, scene, 2 * step_m);
    if (!(area.x[0] < area.x[1]))
        area = (sz_floor){{-1, 1}, {-1, 1}};
    if (x[0] < x[1])
        memcpy(area.x, x, sizeof area.x);
    if (y[0] < y[1])
        memcpy(area.y, y, sizeof area.y);
    return sz_floor_with_zones(area, scene);
}

sz_floor sz_floor_with_zones(sz_floor floor, const sz_scene *scene)
{
    hold_zones(&floor, scene, 0.1);
    sz_floor walls;
    if (!sz_floor_walls(scene, &walls))
        return floor;
    const sz_floor cut = {{fmax(floor.x[0], walls.x[0]), fmin(floor.x[1], walls.x[1])},
                          {fmax(floor.y[0], walls.y[0]), fmin(floor.y[1], walls.y[1])}};
    return cut.x[0] < cut.x[1] && cut.y[0] < cut.y[1] ? cut : walls;
}

static double round_spacing(double least)
{
    static const double factors[] = {1, 2.5, 5};
    const double decade = pow(10, floor(log10(least)));
    for (int i = 0; i < SZ_COUNT(factors); i++)
        if (factors[i] * decade >= least * (1 - slack))
            return factors[i] * decade;
    return 10 * decade;
}

static int lay_out(const double range[2], double spacing, double *first)
{
    const double low = ceil(range[0] / spacing - slack), high = floor(range[1] / spacing + slack);
    *first = low * spacing;
    return sz_max((int)(high - low) + 1, 2);
}

sz_grid sz_grid_over(sz_floor floor, double z, int side)
{
    const double longest = fmax(floor.x[1] - floor.x[0], floor.y[1] - floor.y[0]);
    sz_grid grid = {.origin.z = z, .spacing = round_spacing(longest / side)};
    grid.columns = lay_out(floor.x, grid.spacing, &grid.origin.x);
    grid.rows = lay_out(floor.y, grid.spacing, &grid.origin.y);
    return grid;
}
