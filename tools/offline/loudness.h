/* The integrated loudness of two channels by ITU-R BS.1770, through libebur128. */
#pragma once

#include <stddef.h>

#include "dsp/base/error.h"

typedef struct sz_loudness sz_loudness;

sz_status sz_loudness_new(double rate, sz_loudness **meter, sz_error *error);
/* Accepts NULL. */
void sz_loudness_free(sz_loudness *meter);

/* `frames` is [count][2]. */
sz_status sz_loudness_add(sz_loudness *meter, const float *frames, size_t count, sz_error *error);

/* -INFINITY for silence, or for less than 0.4 s. The standard's gate at -70 LUFS is left out, since
 * what leaks into a zone is often quieter than that; its relative gate holds. */
double sz_loudness_lufs(const sz_loudness *meter);
