/* Tells a listener's move, which has a fade time of its own, from other changes of a scene. */
#pragma once

#include "dsp/scene/scene.h"

/* Moves that are nearer than this are one movement. */
#define SZ_MOVEMENT_GAP_S 0.15

/* Whether the scenes differ in nothing but the zones' positions and headings. */
bool sz_is_move(const sz_scene *before, const sz_scene *after);
