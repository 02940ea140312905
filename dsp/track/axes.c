#include "dsp/track/axes.h"

static const double degree = M_PI / 180;
/* A marker that is held 1 cm off turns a baseline this short by 3 degrees. */
static const double least_baseline = 0.2;

static sz_point upright(const sz_axes *axes, sz_point p)
{
    return axes->up == SZ_UP_Y ? (sz_point){p.x, -p.z, p.y} : p;
}

static sz_point turned(sz_point p, double degrees)
{
    const double c = cos(degrees * degree), s = sin(degrees * degree);
    return (sz_point){c * p.x - s * p.y, s * p.x + c * p.y, p.z};
}

static sz_point placed(const sz_axes *axes, sz_point p)
{
    return sz_add(turned(upright(axes, p), axes->rotation), axes->origin);
}

sz_quaternion sz_axes_yaw(const sz_axes *axes, double degrees)
{
    const double s = sin(degrees * degree / 2), w = cos(degrees * degree / 2);
    return axes->up == SZ_UP_Y ? (sz_quaternion){0, s, 0, w} : (sz_quaternion){0, 0, s, w};
}

sz_head_pose sz_axes_to_room(const sz_axes *axes, sz_point position, sz_quaternion orientation)
{
    /* The turn that is left once the tilt is taken out. Unlike the direction of the nose, it holds
     * for a head that looks straight down, and does not depend on which axis is the nose. */
    const double z = upright(axes, (sz_point){orientation.x, orientation.y, orientation.z}).z;
    const double yaw = hypot(z, orientation.w) > 0 ? 2 * atan2(z, orientation.w) / degree : NAN;
    return (sz_head_pose){placed(axes, position),
                          sz_wrap_degrees(yaw + axes->forward + axes->rotation)};
}

static sz_point mean(const sz_point *points, int count)
{
    sz_point sum = {0};
    for (int i = 0; i < count; i++)
        sum = sz_add(sum, points[i]);
    return sz_scaled(sum, 1.0 / count);
}

sz_status sz_axes_fit(sz_axes *axes, const sz_point *seen, const sz_point *known, int count,
                      double *misses, sz_error *error)
{
    const sz_point seen_centre = upright(axes, mean(seen, count)), centre = mean(known, count);
    double along = 0, across = 0, seen_reach = 0, reach = 0;
    for (int i = 0; i < count; i++) {
        const sz_point a = sz_subtract(upright(axes, seen[i]), seen_centre);
        const sz_point b = sz_subtract(known[i], centre);
        along += a.x * b.x + a.y * b.y;
        across += a.x * b.y - a.y * b.x;
        seen_reach = fmax(seen_reach, hypot(a.x, a.y));
        reach = fmax(reach, hypot(b.x, b.y));
    }
    if (!(2 * fmin(reach, seen_reach) >= least_baseline))
        return sz_refuse(
            error, "the %s span less than %g m of the floor, too little for a rotation",
            2 * reach < least_baseline ? "loudspeakers" : "marker's places", least_baseline);
    axes->rotation = atan2(across, along) / degree;
    axes->origin = sz_subtract(centre, turned(seen_centre, axes->rotation));
    for (int i = 0; i < count; i++)
        misses[i] = sz_distance(placed(axes, seen[i]), known[i]);
    return SZ_OK;
}
