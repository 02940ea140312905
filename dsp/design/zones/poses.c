#include "dsp/design/zones/poses.h"

enum {
    FEWEST_POSES = 8,
    MOST_RECEIVERS = 256, /* over all poses, unless that leaves fewer */
};

static bool turns(const sz_zone *zone)
{
    return zone->tolerance.heading > 0 && sz_has_ears(&zone->region);
}

bool sz_zone_has_poses(const sz_room_settings *room, const sz_zone *zone)
{
    const bool listed = sz_room_is_measured(room) && zone->region.microphone_count > 0;
    return !listed && (zone->tolerance.position > 0 || turns(zone));
}

/* The length that this share of standard normal vectors stay below. */
static double normal_length(int dimensions, double share)
{
    double low = 0, high = 6;
    for (int step = 0; step < 30; step++) {
        const double r = (low + high) / 2, density = exp(-r * r / 2);
        const double below = dimensions == 2   ? 1 - density
                             : dimensions == 1 ? erf(r / M_SQRT2)
                                               : erf(r / M_SQRT2) - sqrt(2 / M_PI) * r * density;
        *(below < share ? &low : &high) = r;
    }
    return low;
}

/* Lengths at evenly spaced quantiles, in directions that follow irrational steps and so keep apart.
 * One dimension is the last. */
static void spread(int dimensions, int pairs, double (*x)[3])
{
    for (int i = 0; i < pairs; i++) {
        const double r = normal_length(dimensions, (i + 0.5) / pairs);
        const double angle = dimensions == 3 ? 2 * M_PI * 0.7548777 * i : M_PI * 0.6180340 * i;
        const double up = dimensions == 3 ? fmod(0.5 + 0.5698403 * i, 1) : dimensions == 1;
        x[i][0] = r * sqrt(1 - up * up) * cos(angle);
        x[i][1] = r * sqrt(1 - up * up) * sin(angle);
        x[i][2] = r * up;
    }
}

/* Gram and Schmidt: each axis gets the variance 1, and no correlation with another. */
static void whiten(int pairs, double (*x)[3])
{
    for (int axis = 0; axis < 3; axis++)
        for (int other = 0; other <= axis; other++) {
            double product = 0;
            for (int i = 0; i < pairs; i++)
                product += x[i][axis] * x[i][other] / pairs;
            for (int i = 0; i < pairs && product != 0; i++)
                x[i][axis] =
                    other < axis ? x[i][axis] - product * x[i][other] : x[i][axis] / sqrt(product);
        }
}

int sz_zone_poses(const sz_room_settings *room, const sz_zone *zone, int points, int most,
                  sz_pose poses[SZ_MAX_POSES])
{
    poses[0] = (sz_pose){0};
    if (!sz_zone_has_poses(room, zone))
        return 1;
    const sz_tolerance *tolerance = &zone->tolerance;
    const int pairs = sz_min(most, sz_max(FEWEST_POSES, MOST_RECEIVERS / points)) / 2;
    double x[SZ_MAX_POSES / 2][3];
    spread(2 * (tolerance->position > 0) + turns(zone), pairs, x);
    whiten(pairs, x);
    for (int i = 0; i < 2 * pairs; i++) {
        const double sign = i % 2 ? -1 : 1, *unit = x[i / 2];
        poses[i] = (sz_pose){sz_scaled((sz_point){unit[0], unit[1], 0}, sign * tolerance->position),
                             sign * unit[2] * tolerance->heading};
    }
    return 2 * pairs;
}

int sz_zone_receivers(const sz_room_settings *room, const sz_problem_zone *zone,
                      const sz_region *region, sz_receiver receivers[SZ_MAX_POINTS])
{
    const int count = sz_room_receivers(room, region, zone->role, receivers);
    if (zone->ear == SZ_BOTH_EARS || count != 2)
        return count;
    receivers[0] = receivers[zone->ear];
    return 1;
}
