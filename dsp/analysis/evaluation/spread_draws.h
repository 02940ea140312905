/* Normal draws that are spread more evenly than chance, so that a mean over them needs few. */
#pragma once

#include <stdint.h>

#include "dsp/base/maths.h"

/* Number `index` of `count` points. From four on, the set has a mean of exactly 0 and the identity
 * as its covariance, so a mean of any quadratic is exact. Takes time in proportion to `count`. */
sz_point sz_spread_draw(uint64_t seed, int index, int count);
