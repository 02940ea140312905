/* The microphones of a scene, numbered alike by `measure`, `room` and `verify`. */
#pragma once

#include "dsp/measure/recorder.h"
#include "dsp/room/room.h"
#include "dsp/scene/scene.h"

typedef struct {
    int count;
    bool placed;
    sz_receiver probe[SZ_MAX_MICROPHONES];
} sz_microphones;

/* Those of loaded responses, unless a zone is interpolated between them; or those whose positions
 * the room lists; or as many as the zones list; or else one at each control point or ear:
 * zone by zone, the dark points and then any other
 * bright ones. The scene need not have been checked. */
sz_status sz_microphones_of(const sz_scene *scene, sz_microphones *microphones, sz_error *error);

/* Fills in the microphones, from 0, that stand for a zone in one role. Returns how many. */
int sz_zone_microphones(const sz_microphones *microphones, const sz_scene *scene, int zone,
                        sz_role role, int numbers[SZ_MAX_POINTS]);

/* Writes the marked ones as "microphone 3" or "microphones 1-4, 7". Returns how many they are. */
int sz_name_microphones(const bool *marked, int count, char *text, size_t size);
