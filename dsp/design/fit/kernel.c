#include "dsp/design/fit/kernel.h"

#include "dsp/base/cpu.h"

const sz_fit_kernel *sz_fit_kernel_for(unsigned cpu_flags)
{
#if defined(__x86_64__)
    if (cpu_flags & (SZ_CPU_AVX512 | SZ_CPU_AVX2))
        return cpu_flags & SZ_CPU_AVX512 ? &sz_fit_kernel_avx512 : &sz_fit_kernel_avx2;
#endif
    (void)cpu_flags;
    return &sz_fit_kernel_plain;
}
