#define LANES 4
#define INTERLEAVED 0, 4, 1, 5, 2, 6, 3, 7
#include "dsp/base/cpu.h"
#include "dsp/design/vector/kernel_body.h"

const sz_lane_kernel sz_lanes_avx2 = KERNEL("avx2", SZ_CPU_AVX2);
