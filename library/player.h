/* Inside a player, for the programs. */
#pragma once

#include "engine/audio/path.h"
#include "library/soundzone/soundzone.h"

const sz_path *sz_path_of_player(const soundzone_player *player);
