/* Inside a player, for the programs. */
#pragma once

#include "engine/audio/path.h"
#include "library/soundzone/soundzone.h"

const sz_path *sz_path_of_player(const soundzone_player *player);

/* As soundzone_player_update, but with sz_designer_follow while a listener is `moving`. */
sz_status sz_update_player(soundzone_player *player, soundzone_scene *scene, bool moving,
                           sz_error *error);
