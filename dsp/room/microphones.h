/* Which of the measured microphones stand for a zone. */
#pragma once

#include "dsp/room/room.h"

/* The zone's own list, or else the microphones round its position. As sz_room_check_region and
 * sz_room_receivers; the responses are loaded, and a placed zone's points are within the limit. */
sz_status sz_microphones_check(const sz_room_settings *settings, const sz_region *region,
                               sz_error *error);
int sz_microphones_receivers(const sz_room_settings *settings, const sz_region *region,
                             sz_role role, sz_receiver receivers[SZ_MAX_POINTS]);

/* For responses that have positions. */
int sz_nearest_microphone(const sz_responses *responses, sz_point point);
