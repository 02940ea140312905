/* A level plane wave that agrees with the unit target at the zone's centre. */
#include "dsp/design/targets/list.h"

sz_wave sz_plane_wave(const sz_problem *problem)
{
    return (sz_wave){.plane = true, .angle = problem->settings->target_angle * M_PI / 180};
}

static sz_status check(const sz_problem *problem, sz_error *error)
{
    return sz_require_positions(problem, "plane", error);
}

static sz_arrival arrival(const sz_problem *problem, const sz_problem_zone *zone, sz_point at,
                          sz_point shift)
{
    (void)shift;
    const double angle = sz_plane_wave(problem).angle;
    const sz_point direction = {cos(angle), sin(angle), 0};
    const double ahead = sz_dot(direction, sz_subtract(at, sz_zone_centre(problem, zone)));
    return (sz_arrival){1, sz_travel_time(problem, zone) + ahead / problem->speed_of_sound,
                        sz_subtract(at, sz_scaled(direction, 1e6)), false};
}

const sz_target sz_target_plane = {
    .name = "plane", .check = check, .arrival = arrival, .wave = sz_plane_wave};
