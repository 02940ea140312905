/* The targets of programmes with two channels. Both agree with the unit target at a zone's centre.
 */
#include "dsp/design/targets/list.h"

/* Nearer virtual loudspeakers would sound larger at one ear than a pair in a room does. */
static const double least_distance = 1.5;

static sz_status check_unit(const sz_problem *problem, sz_error *error)
{
    if (problem->settings->target != 0)
        return sz_refuse(error, "a programme with two channels has a target of its own: set "
                                "design.target to \"unit\"");
    return SZ_OK;
}

static sz_status check_stereo(const sz_problem *problem, sz_error *error)
{
    for (int z = 0; z < problem->bright_zones; z++)
        if (!problem->located || !problem->zone[z].zone->region.placed)
            return sz_refuse(error, "\"stereo\" needs the positions of its listeners and of any "
                                    "microphones");
    return check_unit(problem, error);
}

/* A virtual loudspeaker to one side of where the listener faces. */
static sz_arrival stereo(const sz_problem *problem, const sz_problem_zone *zone, sz_point at,
                         sz_point shift)
{
    (void)shift;
    const sz_region *region = &zone->zone->region;
    const double side = (problem->channel ? -1 : 1) * problem->settings->stereo_angle;
    const double angle = (region->heading + side) * M_PI / 180;
    const double travel = sz_travel_time(problem, zone);
    const double distance = fmax(travel * problem->speed_of_sound, least_distance);
    const sz_point source =
        sz_add(region->position, (sz_point){distance * cos(angle), distance * sin(angle), 0});
    const double r = sz_path_length(source, at);
    return (sz_arrival){distance / r, travel + (r - distance) / problem->speed_of_sound, source,
                        false};
}

static sz_status check_binaural(const sz_problem *problem, sz_error *error)
{
    for (int z = 0; z < problem->bright_zones; z++)
        if (problem->zone[z].ear == SZ_BOTH_EARS || problem->zone[z].count != 1)
            return sz_refuse(
                error,
                "\"binaural\" needs two ears in zone \"%s\": give it shape = \"head\", "
                "or two microphones",
                problem->zone[z].zone->name);
    return check_unit(problem, error);
}

/* The channel holds a head's response already, so the ear is to get it flat. The delay follows the
 * ear's way from the array, which is what the loudspeakers can hold to as the head moves. */
static sz_arrival binaural(const sz_problem *problem, const sz_problem_zone *zone, sz_point at,
                           sz_point shift)
{
    (void)shift;
    const sz_point source = sz_unit_source(problem, zone);
    const double further =
        sz_distance(source, at) - sz_distance(source, problem->receiver[zone->first].position);
    return (sz_arrival){1, sz_travel_time(problem, zone) + further / problem->speed_of_sound,
                        source, true};
}

const sz_target sz_target_stereo = {.name = "stereo", .check = check_stereo, .arrival = stereo};
const sz_target sz_target_binaural = {
    .name = "binaural", .check = check_binaural, .arrival = binaural, .unscattered = true};
