#include "dsp/design/programme/shadow.h"

#include <stdlib.h>

/* In metres or radians. Round positions often put a loudspeaker just on a shadow's edge, which
 * belongs to the shadow whichever way the arithmetic rounds. */
static const double slack = 1e-9;

/* A listed array counts too, when it runs along x in order. */
static bool is_line(const sz_array *array)
{
    if (array->count < 2 || (array->kind != SZ_ARRAY_LINE && array->kind != SZ_ARRAY_LISTED))
        return false;
    for (int l = 1; l < array->count; l++)
        if (array->position[l].x <= array->position[l - 1].x ||
            fabs(array->position[l].y - array->position[0].y) > slack)
            return false;
    return true;
}

/* False when the zones overlap in depth, where the lines through them bound no interval. */
static bool cast_interval(const sz_array *array, const sz_point *bright, int bright_count,
                          const sz_point *dark, int dark_count, sz_shadow *shadow)
{
    const double direction = copysign(1, dark[0].y - bright[0].y);
    double from = INFINITY, to = -INFINITY, least_slope = INFINITY, greatest_slope = -INFINITY;
    for (int b = 0; b < bright_count; b++)
        for (int d = 0; d < dark_count; d++) {
            const sz_point point = bright[b];
            const sz_point between = sz_subtract(dark[d], point);
            if (between.y * direction <= slack)
                return false;
            const double slope = between.x / between.y;
            const double crossing = point.x - slope * (point.y - array->position[0].y);
            from = fmin(from, crossing);
            to = fmax(to, crossing);
            least_slope = fmin(least_slope, slope);
            greatest_slope = fmax(greatest_slope, slope);
        }
    if (to >= array->position[0].x - slack && from <= array->position[array->count - 1].x + slack) {
        shadow->kind = SZ_SHADOW_INTERVAL;
        shadow->from = from;
        shadow->to = to;
        shadow->side = (greatest_slope < -slack) - (least_slope > slack);
    }
    return true;
}

typedef struct {
    double middle, half_width;
} sector;

static sector sector_seen(sz_point from, const sz_point *points, int count)
{
    sz_point towards = {0};
    for (int i = 0; i < count; i++)
        towards = sz_add(towards, sz_subtract(points[i], from));
    const double centre = atan2(towards.y, towards.x);
    double low = INFINITY, high = -INFINITY;
    for (int i = 0; i < count; i++) {
        const sz_point ray = sz_subtract(points[i], from);
        const double angle = remainder(atan2(ray.y, ray.x) - centre, 2 * M_PI);
        low = fmin(low, angle);
        high = fmax(high, angle);
    }
    return (sector){centre + (low + high) / 2, (high - low) / 2};
}

void sz_shadow_cast(const sz_array *array, const sz_point *bright, int bright_count,
                    const sz_point *dark, int dark_count, sz_shadow *shadow)
{
    *shadow = (sz_shadow){.kind = SZ_SHADOW_NONE};
    if (is_line(array) && cast_interval(array, bright, bright_count, dark, dark_count, shadow))
        return;
    for (int l = 0; l < array->count; l++) {
        const sector a = sector_seen(array->position[l], bright, bright_count);
        const sector b = sector_seen(array->position[l], dark, dark_count);
        const double apart = fabs(remainder(a.middle - b.middle, 2 * M_PI));
        if (apart <= a.half_width + b.half_width + slack) {
            shadow->covered[l] = true;
            shadow->kind = SZ_SHADOW_BEARINGS;
        }
    }
}

/* The x of the loudspeaker at an index, as if the line went on past its ends. */
static double x_at(const sz_array *array, int index)
{
    const int last = array->count - 1, nearest = sz_max(0, sz_min(index, last));
    const double spacing = (array->position[last].x - array->position[0].x) / last;
    return array->position[nearest].x + (index - nearest) * spacing;
}

static bool in_interval(const sz_shadow *shadow, const sz_array *array, bool to_end, int offset,
                        int speaker)
{
    const int side = to_end ? shadow->side : 0;
    return (side < 0 || x_at(array, speaker + offset) >= shadow->from - slack) &&
           (side > 0 || x_at(array, speaker - offset) <= shadow->to + slack);
}

/* A positive offset needs one covered neighbour within reach, and a negative one needs them all. */
static bool in_bearings(const sz_shadow *shadow, const sz_array *array, int offset, int speaker)
{
    const int count = array->count, reach = sz_min(abs(offset), count);
    bool any = false, all = true;
    for (int l = speaker - reach; l <= speaker + reach; l++) {
        const int neighbour =
            array->kind == SZ_ARRAY_CIRCLE ? (l + count) % count : sz_max(0, sz_min(l, count - 1));
        any |= shadow->covered[neighbour];
        all &= shadow->covered[neighbour];
    }
    return offset < 0 ? all : any;
}

void sz_shadow_switch_off(const sz_shadow *shadow, const sz_array *array, bool to_end, int offset,
                          bool on[SZ_MAX_SPEAKERS])
{
    if (shadow->kind == SZ_SHADOW_NONE)
        return;
    for (int l = 0; l < array->count; l++)
        if (shadow->kind == SZ_SHADOW_INTERVAL ? in_interval(shadow, array, to_end, offset, l)
                                               : in_bearings(shadow, array, offset, l))
            on[l] = false;
}
