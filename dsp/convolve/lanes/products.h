/* The kernels' hot loop: spectra times filters, and the first passes of the inverse transform. */
#pragma once

#include "dsp/base/limits.h"
#include "dsp/convolve/lanes/butterflies.h"

INLINE bin load_filter(const bin *from)
{
    bin h = get(from);
    IN_REGISTER(h.re);
    IN_REGISTER(h.im);
    return h;
}

/* This pays once the banks outgrow the cache, as two long ones do in a crossfade. */
INLINE void fetch_ahead(const bin *tile)
{
    enum {
        AHEAD = 2048, /* bytes */
        CACHE_LINE = 64
    };
    UNROLLED
    for (size_t byte = 0; byte < SZ_TILE * sizeof(bin); byte += CACHE_LINE)
        __builtin_prefetch((const char *)tile + AHEAD + byte);
}

/* One complex scalar in every lane. Taking away zero changes no value, so it costs nothing, and
 * nor does a gain that is known to be 1. */
INLINE bin spread(const float *scalar, float gain)
{
    return (bin){scalar[0] * gain - (vector){0}, scalar[1] * gain - (vector){0}};
}

INLINE void multiply_add(bin *sum, bin h, bin x)
{
    sum->re += h.re * x.re;
    sum->im += h.im * x.re;
    sum->re -= h.im * x.im;
    sum->im += h.re * x.im;
}

/* Where the inputs that take part lie, worked out once for a leaf. */
typedef struct {
    struct input {
        const bin *head, *later; /* partition 0, and the others */
        const float *spectra;
        float gain;
    } input[SZ_MAX_ZONES];
    const struct input *end;
    size_t later_bins, ring_floats, newest_float; /* in one tile */
} terms;

INLINE void list_terms(terms *list, const sz_products *products, size_t first, sz_sum sum)
{
    const size_t partitions = products->partitions, slots = products->slots, bins = products->bins;
    struct input *next = list->input;
    for (unsigned left = products->inputs; left; left &= left - 1) {
        const size_t input = __builtin_ctz(left);
        const bin *filters = (const bin *)products->filters + input * bins * partitions;
        *next++ = (struct input){filters + first, filters + bins + first * (partitions - 1),
                                 products->spectra + 2 * (input * bins + first) * slots,
                                 sum == SZ_SUM_WITH_GAINS ? products->gains[input] : 1};
    }
    list->end = next;
    list->later_bins = SZ_TILE * (partitions - 1);
    list->ring_floats = slots * 2 * SZ_TILE;
    list->newest_float = (size_t)products->newest * 2 * SZ_TILE;
}

/* One input's share of one tile. The block that meets partition p now meets partition p + 1 next
 * time, so each spectrum and each filter is loaded once and used for both sums. */
INLINE void add_input(bin *now, bin *next, const struct input *input, const terms *list,
                      size_t tile, sz_sum sum)
{
    const float *const ring = input->spectra + tile * list->ring_floats;
    const float *const ring_end = ring + list->ring_floats;
    const float *spectrum = ring + list->newest_float;
    const float gain = sum == SZ_SUM_WITH_GAINS ? input->gain : 1;
    bin x[SZ_TILE];
    fetch_ahead(input->head + tile * SZ_TILE);
    UNROLLED
    for (int k = 0; k < SZ_TILE; k++) {
        x[k] = spread(spectrum + 2 * k, gain);
        multiply_add(&now[k], load_filter(input->head + tile * SZ_TILE + k), x[k]);
    }
    if (sum == SZ_SUM_FROM_CARRY)
        return;
    const bin *filter = input->later + tile * list->later_bins;
    for (const bin *end = filter + list->later_bins; filter != end; filter += SZ_TILE) {
        spectrum += 2 * SZ_TILE;
        spectrum = spectrum == ring_end ? ring : spectrum;
        fetch_ahead(filter);
        UNROLLED
        for (int k = 0; k < SZ_TILE; k++) {
            const bin h = load_filter(filter + k);
            if (sum == SZ_SUM_AND_CARRY)
                multiply_add(&next[k], h, x[k]);
            x[k] = spread(spectrum + 2 * k, gain);
            multiply_add(&now[k], h, x[k]);
        }
    }
}

INLINE void sum_tile(bin *to, bin *carry, const terms *list, size_t tile, sz_sum sum)
{
    const bin zero = {{0}, {0}};
    bin now[SZ_TILE], next[SZ_TILE];
    UNROLLED
    for (int k = 0; k < SZ_TILE; k++) {
        put(&now[k], sum == SZ_SUM_FROM_CARRY ? get(carry + k) : zero);
        put(&next[k], zero);
    }
    for (const struct input *input = list->input; input != list->end; input++)
        add_input(now, next, input, list, tile, sum);
    UNROLLED
    for (int k = 0; k < SZ_TILE; k++) {
        put(to + k, now[k]);
        if (sum == SZ_SUM_AND_CARRY)
            put(carry + k, next[k]);
    }
}

INLINE void sum_leaf(const sz_leaf *leaf, const sz_products *products, sz_sum sum)
{
    terms list;
    list_terms(&list, products, leaf->first, sum);
    const sz_twiddle *twiddle = leaf->twiddles + leaf->node * leaf->size / 4;
    bin *bins = (bin *)leaf->bins, *carry = (bin *)products->carry + leaf->first;
    for (size_t n = 0, size = leaf->size; n < size; n += 4) {
        bin four[4];
        sum_tile(four, carry + n, &list, n / SZ_TILE, sum);
        sum_tile(four + SZ_TILE, carry + n + SZ_TILE, &list, n / SZ_TILE + 1, sum);
        inverse_butterfly(bins + n, four, 1, 1, twiddle++);
    }
}

static void convolve_leaf(const sz_leaf *leaf, const sz_products *products)
{
    if (products->sum == SZ_SUM_AND_CARRY)
        sum_leaf(leaf, products, SZ_SUM_AND_CARRY);
    else if (products->sum == SZ_SUM_FROM_CARRY)
        sum_leaf(leaf, products, SZ_SUM_FROM_CARRY);
    else if (products->sum == SZ_SUM_WITH_GAINS)
        sum_leaf(leaf, products, SZ_SUM_WITH_GAINS);
    else
        sum_leaf(leaf, products, SZ_SUM_ALONE);
    const int sixteens = leaf->size / 16;
    for (int part = 0; part < sixteens; part++)
        inverse4((float *)((bin *)leaf->bins + 16 * part), 4, 4,
                 &leaf->twiddles[leaf->node * sixteens + part]);
    if (leaf->size == 64)
        inverse4(leaf->bins, 16, 16, &leaf->twiddles[leaf->node]);
}
