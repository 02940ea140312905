/* Delays and directions that targets and the geometrical methods share. */
#pragma once

#include "dsp/base/complex.h"
#include "dsp/design/programme/problem.h"

/* True when both the array and the zone have positions. */
bool sz_zone_faces_array(const sz_problem *problem, const sz_problem_zone *zone);

/* Refuses a target when the positions of the receivers are not known. */
sz_status sz_require_positions(const sz_problem *problem, const char *target, sz_error *error);

/* The zone's position, or the mean of its receivers when it has none. */
sz_point sz_zone_centre(const sz_problem *problem, const sz_problem_zone *zone);

/* The first of the zone's receivers that are nearest to that centre: of two ears, the left. */
int sz_central_receiver(const sz_problem *problem, const sz_problem_zone *zone);

/* Seconds that sound takes from the array to the zone's centre; 0 when either has no position. */
double sz_travel_time(const sz_problem *problem, const sz_problem_zone *zone);

/* Delay-and-sum weights for the listed loudspeakers, whose direct sounds add up to 1 at the focus.
 */
void sz_steer(const sz_problem *problem, const int *speaker, int count, sz_point focus, double hz,
              double complex *weight);
