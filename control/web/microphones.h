/* Which of a measured room's microphones a design draws on. */
#pragma once

#include <cJSON.h>

#include "dsp/room/room.h"

/* Their indices from 0, over all the poses that the zone's tolerance allows, in a new list. It is
 * empty unless the room has microphones with positions, and NULL when out of memory. */
cJSON *sz_microphones_in_use(const sz_room_settings *room, const sz_zone *zone, sz_role role);
