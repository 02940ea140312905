/* Trimming the late part of measured responses, which changes with every draught and footstep. */
#pragma once

#include "dsp/base/error.h"
#include "dsp/scene/room_settings.h"

/* Fades each response out, in each octave, over the second half of that octave's tail after its
 * direct sound, and shortens the set to what is left. Variances shrink with the share that is
 * kept. After a failure the responses are of no use. */
sz_status sz_responses_trim(sz_responses *responses, const sz_tail *tail, sz_error *error);
