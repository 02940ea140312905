/* Microphones' sensitivities from recordings of a calibrator. */
#pragma once

#include "dsp/base/error.h"

/* The files' channels are the microphones, in order. Gives each one's pascals at full scale. */
sz_status sz_calibration_read(const char *const *paths, int path_count, double level_db,
                              int microphones, double *pascals, sz_error *error);
