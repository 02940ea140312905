#include "dsp/room/microphones.h"

#include "dsp/room/points.h"

static bool taken(const sz_receiver *receivers, int count, int microphone)
{
    for (int i = 0; i < count; i++)
        if (receivers[i].microphone == microphone)
            return true;
    return false;
}

/* The nearest microphone within `reach` that is not among the receivers, or -1. */
static int nearest(const sz_responses *responses, sz_point point, double reach,
                   const sz_receiver *receivers, int count)
{
    int best = -1;
    for (int m = 0; m < responses->microphones; m++) {
        const double distance = sz_distance(responses->microphone_position[m], point);
        if (distance < reach + (best < 0 ? 1e-6 : -1e-9) && !taken(receivers, count, m)) {
            best = m;
            reach = distance;
        }
    }
    return best;
}

int sz_nearest_microphone(const sz_responses *responses, sz_point point)
{
    return sz_max(nearest(responses, point, INFINITY, NULL, 0), 0);
}

/* Enough for the centre of a grid's cell. */
static double reach_between(const sz_responses *responses, int microphone)
{
    const sz_point *position = responses->microphone_position;
    const int neighbour = nearest(responses, position[microphone], INFINITY,
                                  &(sz_receiver){.microphone = microphone}, 1);
    return neighbour < 0 ? 0 : 0.75 * sz_distance(position[microphone], position[neighbour]);
}

static sz_status check_list(const sz_room_settings *settings, const sz_region *region,
                            sz_error *error)
{
    for (int i = 0; i < region->microphone_count; i++) {
        const int number = region->microphones[i];
        if (number < 1 || number > settings->responses->microphones)
            return sz_refuse(error, "it lists microphone %d, but %s holds microphones 1 to %d",
                             number, settings->responses_path, settings->responses->microphones);
        for (int j = 0; j < i; j++)
            if (region->microphones[j] == number)
                return sz_refuse(error, "it lists microphone %d twice", number);
    }
    return SZ_OK;
}

sz_status sz_microphones_check(const sz_room_settings *settings, const sz_region *region,
                               sz_error *error)
{
    const sz_responses *responses = settings->responses;
    const bool head = region->shape == SZ_SHAPE_HEAD;
    if (head && region->microphone_count > 0 && region->microphone_count != 2)
        return sz_refuse(error,
                         "a head lists two microphones, for its left and right ear, or none");
    if (region->microphone_count > 0)
        return check_list(settings, region, error);
    if (!responses->microphone_position)
        return sz_refuse(error,
                         "%s gives no positions for its %d microphones: list the zone's "
                         "microphones, or give room.microphone_positions",
                         settings->responses_path, responses->microphones);
    if (!region->placed)
        return sz_refuse(error, "it needs a position or a list of microphones");
    const sz_point centre = region->position;
    const int m = sz_nearest_microphone(responses, centre);
    const double reach = sz_room_interpolates(settings, region)
                             ? fmax(settings->reach, reach_between(responses, m))
                             : settings->reach;
    if (nearest(responses, centre, reach, NULL, 0) >= 0)
        return SZ_OK;
    const sz_point there = responses->microphone_position[m];
    return sz_refuse(error,
                     "(%g, %g, %g) is outside the area measured in %s: the nearest microphone, "
                     "number %d at (%g, %g, %g), is %.2f m away, and room.reach is %g m",
                     centre.x, centre.y, centre.z, settings->responses_path, m + 1, there.x,
                     there.y, there.z, sz_distance(centre, there), settings->reach);
}

/* Every microphone in the disc's radius, the nearest first. */
static int within_radius(const sz_responses *responses, const sz_region *region,
                         sz_receiver *receivers)
{
    int count = 0;
    for (; count < SZ_MAX_POINTS; count++) {
        receivers[count].microphone =
            nearest(responses, region->position, region->radius, receivers, count);
        if (receivers[count].microphone < 0)
            break;
    }
    return count;
}

/* One microphone for each control point, in their order. Points that share their nearest one
 * choose again only after all have chosen, so that none takes what suits another better. */
static int one_for_each_point(const sz_room_settings *settings, const sz_region *region,
                              sz_role role, sz_receiver *receivers)
{
    sz_point points[SZ_MAX_POINTS];
    const int wanted = sz_min(sz_region_points(region, role, points), SZ_MAX_POINTS);
    for (int i = 0; i < wanted; i++) {
        const int m = nearest(settings->responses, points[i], settings->reach, NULL, 0);
        receivers[i].microphone = taken(receivers, i, m) ? -1 : m;
    }
    for (int i = 0; i < wanted; i++)
        if (receivers[i].microphone < 0)
            receivers[i].microphone =
                nearest(settings->responses, points[i], settings->reach, receivers, wanted);
    int count = 0;
    for (int i = 0; i < wanted; i++)
        if (receivers[i].microphone >= 0)
            receivers[count++].microphone = receivers[i].microphone;
    return count;
}

int sz_microphones_receivers(const sz_room_settings *settings, const sz_region *region,
                             sz_role role, sz_receiver receivers[SZ_MAX_POINTS])
{
    const sz_responses *responses = settings->responses;
    int count = region->microphone_count;
    for (int i = 0; i < count; i++)
        receivers[i].microphone = region->microphones[i] - 1;
    if (count == 0)
        count = region->shape == SZ_SHAPE_DISC
                    ? within_radius(responses, region, receivers)
                    : one_for_each_point(settings, region, role, receivers);
    if (count == 0)
        receivers[count++].microphone = nearest(responses, region->position, INFINITY, NULL, 0);
    for (int i = 0; i < count; i++) {
        const int m = receivers[i].microphone;
        receivers[i] = sz_receiver_at(
            responses->microphone_position ? responses->microphone_position[m] : region->position);
        receivers[i].microphone = m;
    }
    return count;
}
