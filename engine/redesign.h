/* The design thread. It takes only the newest scene, and gives its filters to the player. While
 * moves keep coming it makes quick designs, and when they stop the scene's own, which the next move
 * cancels. */
#pragma once

#include "engine/player.h"

typedef struct {
    bool busy;
    double progress;  /* of the design under way, from 0 to 1 */
    double unheard_s; /* how long it has had work and given no sign of life */
    double time_ms;   /* of the last design, from scene to ready bank */
    /* Recent means while moves keep coming: from posting one to its ready bank, and between banks.
     */
    double move_s, move_gap_s;
    uint64_t count, cancelled, failed;
    uint64_t failed_revision; /* 0 unless the last design failed */
    sz_error error;           /* why, or empty */
} sz_redesign_state;

typedef struct sz_redesign sz_redesign;

/* `finished` is called on the design thread after each design that succeeded or failed. */
sz_status sz_redesign_start(sz_player *player, void (*finished)(void *context), void *context,
                            sz_redesign **redesign, sz_error *error);

/* Cancels any design, and ends the thread. The other calls remain safe until it is freed. */
void sz_redesign_stop(sz_redesign *redesign);
/* Accepts NULL. */
void sz_redesign_free(sz_redesign *redesign);

/* These return at once, on any thread. Nothing is designed until there are a scene and a rate,
 * which takes the place of the scene's own. */
void sz_redesign_set_scene(sz_redesign *redesign, const sz_scene *scene, uint64_t revision);
/* The same for a scene that a pose has changed, so that more will follow. */
void sz_redesign_track(sz_redesign *redesign, const sz_scene *scene, uint64_t revision);
void sz_redesign_set_rate(sz_redesign *redesign, double rate);
void sz_redesign_read(sz_redesign *redesign, sz_redesign_state *state);
