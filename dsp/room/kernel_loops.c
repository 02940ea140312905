/* Compiled once for each instruction set, with the kernel's name as KERNEL. */
#include <math.h>
#include <stddef.h>

#include "dsp/base/complex.h"
#include "dsp/base/floats.h"
#include "dsp/base/maths.h"
#include "dsp/room/kernel.h"

enum {
    BLOCK = SZ_ROOM_BLOCK
};

/* The last block may be only partly wanted. */
static inline void add_block(const float *restrict from, int count, double *restrict to)
{
    if (count >= BLOCK)
        for (int i = 0; i < BLOCK; i++)
            to[i] += from[i];
    else
        for (int i = 0; i < count; i++)
            to[i] += from[i];
}

typedef struct {
    float re[BLOCK], im[BLOCK];
} values;

static inline void sum_series(const sz_sphere_series *series, int block, const sz_sphere_wave *wave,
                              values *sum)
{
    const sz_sphere_term *term = series->term + (size_t)block * series->terms;
    const int terms = sz_min(sz_max(term->far_terms, term->ka + wave->near_terms), series->terms);
    for (int i = 0; i < BLOCK; i += SZ_FLOATS) {
        const sz_floats zero = {0};
        sz_floats u_re = SZ_VECTOR(term->rise + i), u_im = zero;
        sz_floats before_re = zero, before_im = zero - 1;
        sz_floats sum_re = u_re * SZ_VECTOR(term->re + i);
        sz_floats sum_im = u_re * SZ_VECTOR(term->im + i);
        for (int n = 1; n < terms; n++) {
            const sz_floats rise = wave->nearness * SZ_VECTOR(term[n].rise + i);
            const sz_floats fall = SZ_VECTOR(term[n].fall + i);
            const sz_floats next_re = rise * u_re - fall * before_re;
            const sz_floats next_im = rise * u_im - fall * before_im;
            before_re = u_re, before_im = u_im, u_re = next_re, u_im = next_im;
            const sz_floats b_re = SZ_VECTOR(term[n].re + i), b_im = SZ_VECTOR(term[n].im + i);
            sum_re += (float)wave->weights[n] * (u_re * b_re - u_im * b_im);
            sum_im += (float)wave->weights[n] * (u_re * b_im + u_im * b_re);
        }
        SZ_VECTOR(sum->re + i) = sum_re;
        SZ_VECTOR(sum->im + i) = sum_im;
    }
    if (block == 0) /* the terms for 0 Hz are those of a frequency just above it */
        sum->im[series->sparse ? SZ_NODES_BEFORE : 0] = 0;
}

static inline void interpolate(const sz_sphere_series *series, const float *node, float *to)
{
    for (int i = 0; i < BLOCK; i += SZ_FLOATS) {
        sz_floats sum = {0};
#pragma GCC unroll 6
        for (int n = 0; n < SZ_SPARSE_NODES; n++)
            sum += node[n] * SZ_VECTOR(series->lagrange[n] + i);
        SZ_VECTOR(to + i) = sum;
    }
}

static void add_series(const sz_sphere_series *series, const sz_sphere_wave *wave, int bins,
                       double *re, double *im)
{
    values first, nodes = {0}, sum, delayed;
    double complex block_turn = 1, phasor = wave->gain;
    for (int i = 0; i < BLOCK; i++, block_turn = sz_product(block_turn, wave->turn)) {
        first.re[i] = (float)creal(block_turn);
        first.im[i] = (float)cimag(block_turn);
    }
    for (int k = 0, block = 0; k < bins; k += BLOCK, block++) {
        const int node = block % SZ_SPARSE_BLOCKS;
        if (!series->sparse) {
            sum_series(series, block, wave, &sum);
        } else {
            if (node == 0)
                sum_series(series, block / SZ_SPARSE_BLOCKS, wave, &nodes);
            for (int n = 0; block == 0 && n < SZ_NODES_BEFORE;
                 n++) { /* those below 0 Hz mirror those above */
                nodes.re[n] = nodes.re[2 * SZ_NODES_BEFORE - n];
                nodes.im[n] = -nodes.im[2 * SZ_NODES_BEFORE - n];
            }
            interpolate(series, nodes.re + node, sum.re);
            interpolate(series, nodes.im + node, sum.im);
        }
        const float phasor_re = (float)creal(phasor), phasor_im = (float)cimag(phasor);
        for (int i = 0; i < BLOCK; i++) {
            const float delay_re = first.re[i] * phasor_re - first.im[i] * phasor_im;
            const float delay_im = first.re[i] * phasor_im + first.im[i] * phasor_re;
            delayed.re[i] = sum.re[i] * delay_re - sum.im[i] * delay_im;
            delayed.im[i] = sum.re[i] * delay_im + sum.im[i] * delay_re;
        }
        add_block(delayed.re, bins - k, re + k);
        add_block(delayed.im, bins - k, im + k);
        phasor = sz_product(phasor, block_turn);
    }
}

/* Where a block of images goes, and how much of each of the four nearest filters. */
typedef struct {
    int start[BLOCK], filter[BLOCK];
    float weight[4][BLOCK];
} placing;

static inline void place(const sz_image_block *restrict images, const sz_ear_view *restrict view,
                         const sz_ear_filters *restrict filters, int size, placing *restrict to)
{
    const float angle_scale = 0.35355F * (float)filters->angles;
    const float middle = 0.5F * (float)filters->angles;
    for (int i = 0; i < BLOCK; i++) {
        float squared = 1e-9F, along = 0;
#pragma GCC unroll 3
        for (int axis = 0; axis < 3; axis++) {
            const float offset = images->base[axis][i] +
                                 images->sign[axis][i] * view->source[axis] - view->centre[axis];
            squared += offset * offset;
            along += offset * view->ear[axis];
        }
        const float r = sqrtf(squared), inverse = 1 / r;
        const float cosine = along * inverse, gain = images->gain[i] * inverse;
        const float angle =
            middle + angle_scale * (sqrtf(fabsf(1 + cosine)) - sqrtf(fabsf(1 - cosine)));
        const float time = r * view->samples_per_metre;
        const int row = (int)angle, sample = (int)time;
        const float fraction = (time - (float)sample) * SZ_EAR_PHASES;
        const int phase = (int)fraction;
        const float above = (angle - (float)row) * gain, late = fraction - (float)phase;
        to->start[i] = (sample - filters->lead) & (size - 1);
        to->filter[i] = (row * (SZ_EAR_PHASES + 1) + phase) * filters->taps;
        to->weight[0][i] = (gain - above) * (1 - late);
        to->weight[1][i] = (gain - above) * late;
        to->weight[2][i] = above * (1 - late);
        to->weight[3][i] = above * late;
    }
}

static void lay_images(const sz_image_block *images, int blocks, const sz_ear_view *view,
                       const sz_ear_filters *filters, float *samples, int size)
{
    const ptrdiff_t taps = filters->taps, next_angle = (SZ_EAR_PHASES + 1) * taps;
    for (int block = 0; block < blocks; block++) {
        placing where;
        place(images + block, view, filters, size, &where);
        for (int i = 0; i < BLOCK; i++) {
            const float *below = filters->filter + where.filter[i], *above = below + next_angle;
            const float w0 = where.weight[0][i], w1 = where.weight[1][i];
            const float w2 = where.weight[2][i], w3 = where.weight[3][i];
            float *to = samples + where.start[i];
            for (ptrdiff_t n = 0; n < taps; n += SZ_FLOATS)
                SZ_VECTOR(to + n) += w0 * SZ_VECTOR(below + n) + w1 * SZ_VECTOR(below + taps + n) +
                                     w2 * SZ_VECTOR(above + n) + w3 * SZ_VECTOR(above + taps + n);
        }
    }
}

static void sum_products(const float *const *a, const float *const *b, int count, int bins,
                         double *re, double *im)
{
    enum {
        SPAN = 16 * BLOCK /* bins, so that each spectrum is read in runs */
    };
    for (int first = 0; first < bins; first += SPAN) {
        float sum[2 * SPAN] = {0};
        const int span = sz_min(SPAN, bins - first);
        for (int m = 0; m < count; m++)
            for (int k = 0; k < span; k += BLOCK)
                for (int i = 2 * k; i < 2 * k + BLOCK; i += SZ_FLOATS) {
                    const float *x = a[m] + 2 * first + i, *y = b[m] + 2 * first + i;
                    SZ_VECTOR(sum + i) +=
                        SZ_VECTOR(x) * SZ_VECTOR(y) - SZ_VECTOR(x + BLOCK) * SZ_VECTOR(y + BLOCK);
                    SZ_VECTOR(sum + i + BLOCK) +=
                        SZ_VECTOR(x) * SZ_VECTOR(y + BLOCK) + SZ_VECTOR(x + BLOCK) * SZ_VECTOR(y);
                }
        for (int k = 0; k < span; k += BLOCK) {
            add_block(sum + 2 * k, span - k, re + first + k);
            add_block(sum + 2 * k + BLOCK, span - k, im + first + k);
        }
    }
}

const sz_room_kernel KERNEL = {add_series, lay_images, sum_products};
