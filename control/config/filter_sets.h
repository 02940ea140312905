/* The filters that design.filters and design.filter_sets name. */
#pragma once

#include "control/params/settings.h"

/* Reads every set, played or not, and gives them to the scene, for the caller to free. If they are
 * the same as `earlier`, which may be NULL, it shares those. After a failure the scene has none. */
sz_status sz_filter_sets_load(sz_settings *settings, const sz_filter_sets *earlier,
                              sz_error *error);
