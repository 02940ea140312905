/* From a scene to a problem for each input. No later step of the design sees the scene. */
#pragma once

#include "dsp/design/programme/problem.h"

/* A problem with the receivers that it points to, so it is not to be copied. */
typedef struct {
    sz_problem problem;
    sz_receiver receiver[SZ_MAX_RECEIVERS];
} sz_stated_problem;

/* With every live loudspeaker on. The scene's room and zones have been checked, and it outlives
 * the problem. */
sz_problem *sz_problem_state(sz_stated_problem *stated, const sz_scene *scene, int input);

/* Counts the receivers of all the problems, once where a zone's bright and dark ones coincide, and
 * lists them unless `receivers` is NULL. There are at most 2 * SZ_MAX_RECEIVERS. */
int sz_scene_receivers(const sz_scene *scene, sz_receiver *receivers);
