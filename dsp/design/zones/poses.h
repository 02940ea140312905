/* The poses that a zone's tolerance allows, as a fixed set that travels with the listener. Filters
 * then change smoothly as the listener moves, and the same scene gives the same filters. */
#pragma once

#include "dsp/design/programme/problem.h"

enum {
    SZ_MAX_POSES = 32
};

typedef struct {
    sz_point shift;
    double turn; /* degrees */
} sz_pose;

/* True when the tolerance moves the zone's receivers. Listed microphones stay where they are. */
bool sz_zone_has_poses(const sz_room_settings *room, const sz_zone *zone);

/* Fills in at most `most` poses, in opposite pairs whose second moments are the tolerance's, and
 * returns how many. A zone with many `points` takes fewer, and one with no poses only its own. */
int sz_zone_poses(const sz_room_settings *room, const sz_zone *zone, int points, int most,
                  sz_pose poses[SZ_MAX_POSES]);

/* The receivers of a problem's zone, if it took up `region`. Returns their count. */
int sz_zone_receivers(const sz_room_settings *room, const sz_problem_zone *zone,
                      const sz_region *region, sz_receiver receivers[SZ_MAX_POINTS]);
