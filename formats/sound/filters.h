/* One input's filters as a sound file, with a channel for each loudspeaker. Errors name the file.
 */
#pragma once

#include <stdint.h>

#include "dsp/base/error.h"
#include "dsp/scene/filter_sets.h"
#include "dsp/scene/layout.h"

/* `taps` is [loudspeaker][count]. With `trimmed`, the file says that it holds the array's trims. */
sz_status sz_filter_file_write(const char *path, const float *taps, int count, double rate,
                               const sz_array *array, bool trimmed, sz_error *error);

/* Fills in the rate and the filters, which the caller frees whatever the status. *trimmed tells
 * that they hold the array's own trims. If both have trims and they differ, it refuses. */
sz_status sz_filter_file_read(const char *path, const sz_array *array, sz_given_filters *given,
                              bool *trimmed, sz_error *error);
