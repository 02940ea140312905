#include "dsp/convolve/lanes/kernel.h"

#include "dsp/base/cpu.h"

static const struct {
    unsigned needs;
    const sz_kernel *kernel;
} best_first[] = {
#if defined(__x86_64__)
    {SZ_CPU_AVX512 | SZ_CPU_AVX2, &sz_kernel_avx512},
    {SZ_CPU_AVX2, &sz_kernel_avx2},
#elif defined(__aarch64__)
    {SZ_CPU_NEON, &sz_kernel_neon},
#endif
    {0, &sz_kernel_plain},
};

const sz_kernel *sz_kernel_best(unsigned cpu_flags)
{
    int row = 0;
    while (best_first[row].needs & ~cpu_flags)
        row++;
    return best_first[row].kernel;
}

void sz_scale(float *values, size_t count, float factor)
{
    /* The compiler vectorises only a loop of known length. */
    for (; count >= SZ_MAX_LANES; count -= SZ_MAX_LANES, values += SZ_MAX_LANES)
        for (int n = 0; n < SZ_MAX_LANES; n++)
            values[n] *= factor;
    for (size_t n = 0; n < count; n++)
        values[n] *= factor;
}
