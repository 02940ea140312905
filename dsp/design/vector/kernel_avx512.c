#define LANES 8
#define INTERLEAVED 0, 8, 1, 9, 2, 10, 3, 11, 4, 12, 5, 13, 6, 14, 7, 15
#include "dsp/base/cpu.h"
#include "dsp/design/vector/kernel_body.h"

const sz_lane_kernel sz_lanes_avx512 = KERNEL("avx512", SZ_CPU_AVX512);
