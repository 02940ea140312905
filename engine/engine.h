/* The running system: the JACK client, the design thread, and the player between them. */
#pragma once

#include "engine/link.h"

/* Any thread may feed and read the parts. */
typedef struct {
    sz_player *player;
    sz_redesign *redesign;
    sz_link *link;
    sz_wake news; /* raised when a fade or a design has ended */
} sz_engine;

enum {
    SZ_FIRST_REVISION = 1, /* of the scene and the mix that it starts with */
    SZ_AUDIO_STALL_S = 2   /* longer than any period, and than jackd's pause to change it */
};

/* `engine` is zeroed, and stays where it is. The ports follow from `scene`, so later scenes keep
 * its inputs and loudspeakers. It starts whether or not there is a JACK server. `timeline`
 * outlives it, or is NULL. */
sz_status sz_engine_start(sz_engine *engine, const sz_patch_settings *patch, const sz_scene *scene,
                          const sz_mix *mix, sz_timeline *timeline, sz_error *error);

/* Fades out, and leaves JACK. Accepts an engine that is zeroed, or that failed to start. */
void sz_engine_stop(sz_engine *engine);

/* The measured seconds from a tracked move to the middle of the time for which its filters leave
 * the loudspeakers. */
double sz_engine_move_delay(const sz_engine *engine);

/* Names the part that has stopped working, or returns NULL. Waiting for a server is no stall, and
 * one step of a design may take `design_step_s`. */
const char *sz_engine_stall(const sz_engine *engine, double design_step_s);
