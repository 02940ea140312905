/* For any processor: the compiler uses whatever vectors the baseline has, or none. */
#define LANES 4
#include "dsp/convolve/lanes/loops.h"

const sz_kernel sz_kernel_plain = {.name = "plain", KERNEL_LOOPS};
