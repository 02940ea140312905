/* Holds finished filters to the gain ceiling. The weights meet it at every bin, but cutting their
 * responses to the taps makes the gain ripple: by 0.2 dB in free field, and over 1 dB in rooms. */
#pragma once

#include "dsp/base/filters.h"
#include "dsp/design/programme/problem.h"

/* True when the design promises one: with level hold, or an automatic lambda. */
bool sz_has_ceiling(const sz_design_settings *settings);

/* Where the design promises a ceiling, turns the whole programme down until no loudspeaker is
 * more than 0.3 dB over it. One gain for all of them leaves the contrast as it was. */
sz_status sz_enforce_ceiling(const sz_problem *problem, const sz_job *job, sz_filters *filters,
                             sz_error *error);
size_t sz_enforce_ceiling_bytes(const sz_problem *problem);
