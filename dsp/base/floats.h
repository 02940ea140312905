/* Vectors of floats, as wide as the instruction set that the file is compiled for has them. */
#pragma once

#if defined(__AVX512F__)
#define SZ_FLOATS 16
#elif defined(__AVX2__)
#define SZ_FLOATS 8
#else
#define SZ_FLOATS 4
#endif

typedef float sz_floats
    __attribute__((vector_size(SZ_FLOATS * sizeof(float)), may_alias, aligned(4)));

/* The vector that starts at a float, which need not be aligned. */
#define SZ_VECTOR(pointer) (*(sz_floats *)(pointer))
