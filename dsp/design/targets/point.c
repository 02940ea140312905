/* A virtual point source in free field, as strong as one loudspeaker. */
#include "dsp/design/targets/list.h"

static sz_wave wave(const sz_problem *problem)
{
    return (sz_wave){.source = problem->settings->target_position};
}

static sz_status check(const sz_problem *problem, sz_error *error)
{
    for (int z = 0; z < problem->bright_zones; z++) {
        const sz_problem_zone *zone = &problem->zone[z];
        const double path = sz_distance(wave(problem).source, zone->zone->region.position);
        const double wait_s = path / problem->speed_of_sound - sz_travel_time(problem, zone);
        const double tap = problem->delay + wait_s * problem->rate;
        if (problem->located && sz_zone_faces_array(problem, zone) && tap >= problem->taps)
            return sz_refuse(
                error,
                "design.target_position is %.3g m from the zone, so its sound would come at tap "
                "%.0f of %d: bring it nearer, or use the target \"plane\"",
                path, tap, problem->taps);
    }
    return sz_require_positions(problem, "point", error);
}

static sz_arrival arrival(const sz_problem *problem, const sz_problem_zone *zone, sz_point at,
                          sz_point shift)
{
    (void)zone, (void)shift;
    return sz_point_arrival(wave(problem).source, at, problem->speed_of_sound);
}

const sz_target sz_target_point = {
    .name = "point", .check = check, .arrival = arrival, .wave = wave};
