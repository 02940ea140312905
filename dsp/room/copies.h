#pragma once

#include "dsp/scene/responses.h"

/* Warns of two loudspeakers or two microphones with the very same samples, which no measurement
 * gives. Silent ones do not count. False means out of memory. */
bool sz_responses_warn_of_copies(sz_responses *responses);
