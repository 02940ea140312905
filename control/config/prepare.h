/* Makes a set of responses fit for a scene, wherever it came from. Errors name no file. */
#pragma once

#include "control/params/settings.h"

/* Checks the set against the scene, takes off its latency and its tail, and adds to its warnings.
 * Then it attaches it. The set stays the caller's, and is of no use after a failure. */
sz_status sz_responses_prepare(sz_scene *scene, sz_responses *responses, sz_error *error);

/* Gives the scene a set that was prepared for another scene with the same room.reading. */
sz_status sz_responses_attach(sz_scene *scene, const sz_responses *responses, sz_error *error);
