/* Magnitude 1 and one phase at every bright point. Its delay is the time that sound takes to
 * arrive, which keeps the filters' main peak near the modelling delay wherever the listener is. */
#include "dsp/design/targets/list.h"

static sz_arrival arrival(const sz_problem *problem, const sz_problem_zone *zone, sz_point at)
{
    /* A head hears it from the middle of the array or, within the array, as the plane wave. */
    const sz_array *array = problem->array;
    sz_point source = sz_array_centre(array);
    if (array->kind == SZ_ARRAY_UNPLACED ||
        sz_distance(source, sz_zone_centre(problem, zone)) <
            sz_travel_time(problem, zone) * problem->speed_of_sound - 1e-9)
        source = sz_target_plane.arrival(problem, zone, at).source;
    return (sz_arrival){1, sz_travel_time(problem, zone), source};
}

const sz_target sz_target_unit = {.name = "unit", .arrival = arrival, .wave = sz_plane_wave};
