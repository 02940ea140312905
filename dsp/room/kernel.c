#include "dsp/room/kernel.h"

#include "dsp/base/cpu.h"

const sz_room_kernel *sz_room_kernel_for(unsigned cpu_flags)
{
#if defined(__x86_64__)
    if (cpu_flags & (SZ_CPU_AVX512 | SZ_CPU_AVX2))
        return cpu_flags & SZ_CPU_AVX512 ? &sz_room_kernel_avx512 : &sz_room_kernel_avx2;
#endif
    (void)cpu_flags;
    return &sz_room_kernel_plain;
}

const sz_room_kernel *sz_room_kernel_best(void)
{
    return sz_room_kernel_for(sz_cpu_flags());
}
