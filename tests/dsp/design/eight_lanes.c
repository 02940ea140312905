/* The AVX-512 kernel's code in whatever instructions the compiler has, so that any processor can
 * check it. */
#pragma GCC diagnostic ignored "-Wpsabi"

#define LANES 8
#define INTERLEAVED 0, 8, 1, 9, 2, 10, 3, 11, 4, 12, 5, 13, 6, 14, 7, 15
#include "dsp/design/vector/kernel_body.h"

const sz_lane_kernel test_eight_lanes = KERNEL("eight lanes", 0);
