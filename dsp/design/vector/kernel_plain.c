/* Two lanes, which every processor has or the compiler imitates: SSE2 on x86-64, NEON on ARM. */
#define LANES 2
#define INTERLEAVED 0, 2, 1, 3
#include "dsp/design/vector/kernel_body.h"

const sz_lane_kernel sz_lanes_plain = KERNEL("plain", 0);
