/* The exact fit's products with factored matrices, for each instruction set. */
#pragma once

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>

/* One block of SZ_FACTOR_BINS bins of every loudspeaker's spectrum. */
typedef struct {
    const float *factors; /* as in sz_spectra */
    int speakers;
    float complex *spectra; /* at the block's first bin */
    size_t stride;
    int first, end; /* the bins within the block that have factors */
    float outside;  /* R is this times the identity at the others */
} sz_fit_block;

typedef struct {
    /* Multiplies the spectra in place by R, or by its inverse. */
    void (*apply)(const sz_fit_block *block, bool inverse);
    /* For vectors whose length is a multiple of 16: their inner product, and x = a x + b y,
     * where x is not read if a is 0. */
    double (*inner)(const float *x, const float *y, size_t length);
    void (*combine)(float a, float *x, float b, const float *y, size_t length);
} sz_fit_kernel;

extern const sz_fit_kernel sz_fit_kernel_plain, sz_fit_kernel_avx2, sz_fit_kernel_avx512;

const sz_fit_kernel *sz_fit_kernel_for(unsigned cpu_flags);
