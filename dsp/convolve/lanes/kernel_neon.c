/* NEON on 64-bit Arm, with fused multiply-add. */
#define LANES 4
#include "dsp/convolve/lanes/loops.h"

const sz_kernel sz_kernel_neon = {.name = "neon", KERNEL_LOOPS};
