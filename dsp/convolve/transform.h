/* A real transform across vector lanes, cut into small steps so that it can be spread over periods.
 *
 * Overlap-save throws away whatever wraps around, so it may as well wrap with its sign flipped:
 * the convolution is taken modulo z^2N + 1. For real signals that is a complex one modulo z^N - i,
 * with the window's first half as the real parts and its second half as the imaginary parts.
 * Each pass splits a modulus z^n - c into its two or four factors. So there is no real-to-complex
 * step, no special bin at 0 Hz or Nyquist, and one twiddle for a whole block of butterflies. The
 * bins come out in a scrambled order, which a product does not mind. Nothing is scaled. */
#pragma once

#include "dsp/convolve/arena.h"
#include "dsp/convolve/lanes/kernel.h"

typedef enum {
    SZ_STEP_LEAF,
    SZ_STEP_PASS,
    SZ_STEP_TOP, /* the pass next to the samples */
} sz_step_kind;

typedef struct {
    sz_step_kind kind;
    int first;       /* bin */
    int radix, span; /* each butterfly takes `radix` bins that lie `span` apart */
    int count;       /* butterflies, or a leaf's bins */
    int node;
} sz_step;

typedef struct {
    int bins; /* a power of two from 32; the window has twice as many samples */
    int step_count;
    sz_step *steps; /* depth first, in the inverse's order; the forward transform runs them back */
    sz_twiddle *twiddles;
} sz_transform;

/* Sample n of the window is rows[lane][start + n - begin] from `begin` up to `end`, else 0. */
typedef struct {
    const float *rows[SZ_MAX_LANES];
    ptrdiff_t start;
    int begin, end;
} sz_window;

/* Leaves the arrays unfilled if the arena only counts. */
void sz_transform_init(sz_transform *transform, int bins, sz_arena *arena);

/* One forward step, in `work`, which holds all the bins. A leaf's step stores its finished tiles
 * from `tiles` on, `stride` floats apart. */
void sz_transform_forward(const sz_transform *transform, const sz_step *step,
                          const sz_kernel *kernel, const sz_window *window, float *work,
                          float *tiles, size_t stride);

/* One inverse step. A leaf's step starts from the products. The top steps write the window's
 * second half to `frames`. */
void sz_transform_inverse(const sz_transform *transform, const sz_step *step,
                          const sz_kernel *kernel, const sz_products *products, float *work,
                          float *frames);
