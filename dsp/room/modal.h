#pragma once

#include "dsp/room/modes.h"

/* The modes of a modal room, which keeps them; NULL for any other model. */
const sz_modes *sz_room_modes(const sz_room *room);
