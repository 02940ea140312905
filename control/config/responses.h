#pragma once

#include "control/params/settings.h"

/* When the room is measured, reads its responses into settings->scene.room.responses, which the
 * caller frees with sz_responses_free. Does nothing for other rooms. */
sz_status sz_responses_load(sz_settings *settings, sz_error *error);
