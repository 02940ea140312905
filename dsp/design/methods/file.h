/* How the method "file" bears on a scene's length. */
#pragma once

#include "dsp/scene/scene.h"

/* Sets the taps and the delay: those asked for, or as the filters from files need at the scene's
 * rate. Call it after any change to a scene that may have such filters. */
void sz_scene_set_length(sz_scene *scene);

/* Gives the scene other sets, or with NULL none, and sets its length. They stay the caller's. */
void sz_scene_set_filter_sets(sz_scene *scene, const sz_filter_sets *sets);

/* The most taps that any choice of methods and sets would give it. */
int sz_scene_most_taps(const sz_scene *scene);
