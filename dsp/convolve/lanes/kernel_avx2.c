/* AVX2 with fused multiply-add. */
#define LANES 8
#include "dsp/convolve/lanes/loops.h"

const sz_kernel sz_kernel_avx2 = {.name = "avx2", .narrower = &sz_kernel_plain, KERNEL_LOOPS};
