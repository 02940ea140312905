/* Magnitude 1 and one phase at every bright point. Its delay is the time that sound takes to
 * arrive, which keeps the filters' main peak near the modelling delay wherever the listener is. */
#include "dsp/design/targets/list.h"

/* The middle of the array or, for a listener within the array, the plane wave's source. */
sz_point sz_unit_source(const sz_problem *problem, const sz_problem_zone *zone)
{
    const sz_point centre = sz_zone_centre(problem, zone), middle = sz_array_centre(problem->array);
    const double path = sz_travel_time(problem, zone) * problem->speed_of_sound;
    if (sz_zone_faces_array(problem, zone) && sz_distance(middle, centre) > path - 1e-9)
        return middle;
    return sz_target_plane.arrival(problem, zone, centre, (sz_point){0}).source;
}

/* A listener who leans forward is not asked for the same delay as one who leans back. */
static sz_arrival arrival(const sz_problem *problem, const sz_problem_zone *zone, sz_point at,
                          sz_point shift)
{
    (void)at;
    const sz_point source = sz_unit_source(problem, zone), centre = sz_zone_centre(problem, zone);
    const double further = sz_distance(source, sz_add(centre, shift)) - sz_distance(source, centre);
    return (sz_arrival){1, sz_travel_time(problem, zone) + further / problem->speed_of_sound,
                        source, false};
}

const sz_target sz_target_unit = {.name = "unit", .arrival = arrival, .wave = sz_plane_wave};
