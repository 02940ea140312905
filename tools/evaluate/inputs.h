/* Naming one of a scene's inputs on the command line. */
#pragma once

#include "dsp/scene/scene.h"

/* The input of that name, or else the first of the programme or the zone. -1 if there is none. */
int sz_find_input(const sz_scene *scene, const char *name);
