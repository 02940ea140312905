/* The types that the kernels' source is written in. The including file defines LANES. */
#pragma once

#include <stdint.h>

#include "dsp/convolve/lanes/kernel.h"

typedef float vector __attribute__((vector_size(4 * LANES), aligned(16), may_alias));
typedef int32_t vector_bits __attribute__((vector_size(4 * LANES), aligned(16), may_alias));
/* Four floats at any address. */
typedef float quad __attribute__((vector_size(16), aligned(4), may_alias));

typedef struct __attribute__((may_alias)) {
    vector re, im;
} bin;

/* Small arrays of vectors live in registers only if their loops are unrolled. */
#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 16")

/* Keeps a vector that is used twice from being loaded twice, as compilers like to do on x86. */
#if defined(__AVX512F__) || (defined(__AVX2__) && LANES <= 8)
#define IN_REGISTER(value) __asm__("" : "+v"(value))
#else
#define IN_REGISTER(value) (void)(value)
#endif
