/* A microphone's sensitivity from a recording of a calibrator (the thesis's equation C.1). */
#pragma once

#include <stddef.h>

#include "dsp/base/error.h"

/* A recorded sample of this size has met the converter's limit. */
#define SZ_CLIPPED 0.999F

/* The pascals that a sample of 1 stands for, given the calibrator's level in dB re 20 uPa. It
 * takes the loudest steady tone of three quarters of a second or more, so the recording may also
 * hold the knocks and pauses of moving the calibrator. Samples lie `stride` apart. */
sz_status sz_calibrate(const float *recording, size_t frames, int stride, double rate,
                       double level_db, double *pascals, sz_error *error);
