/* Inside a player, for the programs. */
#pragma once

#include "engine/audio/path.h"
#include "library/soundzone/soundzone.h"

typedef struct {
    int period;
    int taps;  /* the most that an update may bring, or 0 if design.taps is to stay */
    int solos; /* further paths that get the same filters and gains, and never limit */
    /* NULL, or for each loudspeaker a trim that is taken to cancel a fault, and is left out. */
    const sz_trim *cancelled;
} sz_player_room;

sz_status sz_new_player(soundzone_scene *scene, sz_player_room room, soundzone_player **player,
                        sz_error *error);

sz_path *sz_solo_of_player(const soundzone_player *player, int index);
const sz_path *sz_path_of_player(const soundzone_player *player);

/* As soundzone_player_update, but with sz_designer_follow while a listener is `moving`, and with
 * any taps that there is room for. */
sz_status sz_update_player(soundzone_player *player, soundzone_scene *scene, bool moving,
                           sz_error *error);
