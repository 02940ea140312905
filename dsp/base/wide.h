/* A hot loop is written once, as an SZ_INLINE function, and called both plainly and from an SZ_WIDE
 * one, where the compiler has 256-bit vectors. Both round alike. */
#pragma once

#include <stdbool.h>

#include "dsp/base/cpu.h"

#define SZ_INLINE static inline __attribute__((always_inline))

#if defined(__x86_64__)
#define SZ_WIDE static __attribute__((target("avx2")))
#else
#define SZ_WIDE static
#endif

static inline bool sz_runs_wide(void)
{
    return sz_cpu_flags() & SZ_CPU_AVX2;
}
