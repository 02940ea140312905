#include "dsp/design/targets/geometry.h"

bool sz_zone_faces_array(const sz_problem *problem, const sz_problem_zone *zone)
{
    return problem->array->kind != SZ_ARRAY_UNPLACED && zone->zone->region.placed;
}

sz_status sz_require_positions(const sz_problem *problem, const char *target, sz_error *error)
{
    if (!problem->located)
        return sz_refuse(error,
                         "target \"%s\" needs the microphones' positions, which the responses "
                         "lack: use the target \"speaker\"",
                         target);
    return SZ_OK;
}

sz_point sz_zone_centre(const sz_problem *problem, const sz_problem_zone *zone)
{
    if (zone->zone->region.placed)
        return zone->zone->region.position;
    sz_point sum = {0};
    for (int m = zone->first; m < zone->first + zone->count; m++)
        sum = sz_add(sum, problem->receiver[m].position);
    return sz_scaled(sum, 1.0 / zone->count);
}

int sz_central_receiver(const sz_problem *problem, const sz_problem_zone *zone)
{
    const sz_point centre = sz_zone_centre(problem, zone);
    int central = zone->first;
    /* The margin keeps rounding from choosing between points that are equally near. */
    for (int m = zone->first + 1; m < zone->first + zone->count; m++)
        if (sz_distance(problem->receiver[m].position, centre) <
            sz_distance(problem->receiver[central].position, centre) - 1e-9)
            central = m;
    return central;
}

double sz_travel_time(const sz_problem *problem, const sz_problem_zone *zone)
{
    if (!sz_zone_faces_array(problem, zone))
        return 0;
    const sz_array *array = problem->array;
    const sz_point listener = zone->zone->region.position;
    double path = sz_distance(sz_array_centre(array), listener);
    /* An array that surrounds the listener has no loudspeaker near its centre. */
    if (array->kind != SZ_ARRAY_LINE) {
        double nearest = INFINITY;
        for (int l = 0; l < array->count; l++)
            nearest = fmin(nearest, sz_distance(array->position[l], listener));
        path = fmax(path, nearest);
    }
    return path / problem->speed_of_sound;
}

void sz_steer(const sz_problem *problem, const int *speaker, int count, sz_point focus, double hz,
              double complex *weight)
{
    double sum = 0;
    for (int l = 0; l < count; l++) {
        const double r = sz_path_length(problem->array->position[speaker[l]], focus);
        weight[l] = sz_delay_phasor(hz, -r / problem->speed_of_sound);
        sum += 1 / (4 * M_PI * r);
    }
    for (int l = 0; l < count; l++)
        weight[l] /= sum;
}
