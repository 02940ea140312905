#include "dsp/design/vector/kernel.h"

#include "dsp/base/memory.h"

/* Best first. */
static const sz_lane_kernel *const kernels[] = {
#if defined(__x86_64__)
    &sz_lanes_avx512,
    &sz_lanes_avx2,
#endif
    &sz_lanes_plain,
};

const sz_lane_kernel *sz_lane_kernel_for(unsigned cpu_flags)
{
    for (int i = 0; i < SZ_COUNT(kernels); i++)
        if (!(kernels[i]->needs & ~cpu_flags))
            return kernels[i];
    return &sz_lanes_plain;
}
