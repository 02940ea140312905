/* AVX-512. */
#define LANES 16
#include "dsp/convolve/lanes/loops.h"

const sz_kernel sz_kernel_avx512 = {.name = "avx512", .narrower = &sz_kernel_avx2, KERNEL_LOOPS};
