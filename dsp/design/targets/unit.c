/* Magnitude 1 and one phase at every bright point. Its delay is the time that sound takes to
 * arrive, which keeps the filters' main peak near the modelling delay wherever the listener is. */
#include "dsp/design/targets/list.h"

static sz_arrival arrival(const sz_problem *problem, const sz_problem_zone *zone, sz_point at)
{
    (void)at;
    return (sz_arrival){1, sz_travel_time(problem, zone)};
}

const sz_target sz_target_unit = {.name = "unit", .arrival = arrival, .wave = sz_plane_wave};
