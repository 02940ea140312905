#include "dsp/design/programme/subarray.h"

int sz_shadow_count(const sz_problem *problem)
{
    const int pairs = problem->bright_zones * (problem->zones - problem->bright_zones);
    return sz_problem_has_geometry(problem) ? pairs : 0;
}

static int moved_points(const sz_problem *problem, int zone, sz_point by, sz_point *points)
{
    const sz_problem_zone *own = &problem->zone[zone];
    for (int m = 0; m < own->count; m++)
        points[m] = sz_add(problem->receiver[own->first + m].position, by);
    return own->count;
}

void sz_shadow_of_pair(const sz_problem *problem, int pair, sz_point sway, sz_shadow *shadow)
{
    const int served = problem->bright_zones;
    sz_point bright[SZ_MAX_POINTS], dark[SZ_MAX_POINTS];
    const int bright_count = moved_points(problem, pair % served, sway, bright);
    const int dark_count = moved_points(problem, served + pair / served, sz_scaled(sway, -1), dark);
    if (problem->zone[pair % served].zone == problem->zone[served + pair / served].zone)
        *shadow = (sz_shadow){.kind = SZ_SHADOW_NONE};
    else
        sz_shadow_cast(problem->array, bright, bright_count, dark, dark_count, shadow);
}

/* False when that leaves less than a quarter of the live loudspeakers. */
static bool apply(sz_problem *problem, sz_subarray subarray)
{
    const sz_array *array = problem->array;
    bool on[SZ_MAX_SPEAKERS];
    int live = 0;
    for (int l = 0; l < array->count; l++) {
        on[l] = !array->dead[l];
        live += on[l];
    }
    for (int pair = 0; subarray.rule != SZ_SUBARRAY_NONE && pair < sz_shadow_count(problem);
         pair++) {
        sz_shadow shadow;
        sz_shadow_of_pair(problem, pair, (sz_point){0}, &shadow);
        sz_shadow_switch_off(&shadow, array, subarray.rule == SZ_SUBARRAY_RSES, subarray.offset,
                             on);
    }
    problem->speakers = 0;
    for (int l = 0; l < array->count; l++)
        if (on[l])
            problem->speaker[problem->speakers++] = l;
    return 4 * problem->speakers >= live;
}

sz_subarray sz_subarray_select(sz_problem *problem, sz_subarray wanted)
{
    if (wanted.rule == SZ_SUBARRAY_RSES && apply(problem, wanted))
        return wanted;
    const sz_subarray middle = {SZ_SUBARRAY_RSMS, wanted.offset}, whole = {SZ_SUBARRAY_NONE, 0};
    if (wanted.rule != SZ_SUBARRAY_NONE && apply(problem, middle))
        return middle;
    apply(problem, whole);
    return whole;
}
