#pragma once

#include "control/params/settings.h"

/* When the room is measured, reads its responses into settings->scene.room.responses, which the
 * caller frees with sz_responses_free. Does nothing for other rooms. */
sz_status sz_responses_load(sz_settings *settings, sz_error *error);

/* Whether `room` asks for the very set that `loaded` has. */
bool sz_responses_can_be_shared(const sz_room_settings *room, const sz_room_settings *loaded);

/* As sz_responses_load, but shares the set of `loaded` when the settings ask for the same one. */
sz_status sz_responses_reload(sz_settings *settings, const sz_settings *loaded, sz_error *error);
