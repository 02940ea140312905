/* Compiled once for each instruction set, with the kernel's name as KERNEL. */
#include "dsp/base/floats.h"
#include "dsp/base/limits.h"
#include "dsp/design/fit/kernel.h"
#include "dsp/design/room/grid.h"

enum {
    BINS = SZ_FACTOR_BINS,
    ENTRY = 2 * BINS
};

typedef struct {
    sz_floats re, im;
} pair;

/* The sum of row[j] x[j] over j below count. Four sums are in flight. This and add_row each fetch
 * half of the next block's factors, which lie `ahead` floats on. */
static inline pair row_times(const float *row, const pair *x, int count, size_t ahead)
{
    sz_floats re_re = {0}, im_im = {0}, re_im = {0}, im_re = {0};
    for (int j = 0; j < count; j++, row += ENTRY) {
        __builtin_prefetch(row + ahead, 0, 2);
        re_re += SZ_VECTOR(row) * x[j].re;
        im_im += SZ_VECTOR(row + BINS) * x[j].im;
        re_im += SZ_VECTOR(row) * x[j].im;
        im_re += SZ_VECTOR(row + BINS) * x[j].re;
    }
    return (pair){re_re - im_im, re_im + im_re};
}

/* x[j] += conj(row[j]) value, for j below count. */
static inline void add_row(const float *row, pair value, pair *x, int count, size_t ahead)
{
    for (int j = 0; j < count; j++, row += ENTRY) {
        __builtin_prefetch(row + ahead + BINS, 0, 2);
        const sz_floats re = SZ_VECTOR(row), im = SZ_VECTOR(row + BINS);
        x[j] = (pair){x[j].re + re * value.re + im * value.im,
                      x[j].im + re * value.im - im * value.re};
    }
}

static inline const float *row_of(const float *factors, int i)
{
    return factors + (size_t)i * (i + 1) / 2 * ENTRY;
}

/* M D M' x */
static inline void multiply(const float *factors, int speakers, pair *x)
{
    const size_t ahead = row_of(factors, speakers) - factors;
    for (int i = 1; i < speakers; i++)
        add_row(row_of(factors, i), x[i], x, i, ahead);
    for (int i = 0; i < speakers; i++) {
        const sz_floats d = SZ_VECTOR(row_of(factors, i) + i * ENTRY);
        x[i] = (pair){d * x[i].re, d * x[i].im};
    }
    for (int i = speakers - 1; i > 0; i--) {
        const pair sum = row_times(row_of(factors, i), x, i, ahead);
        x[i] = (pair){x[i].re + sum.re, x[i].im + sum.im};
    }
}

static inline void divide(const float *factors, int speakers, pair *x)
{
    const size_t ahead = row_of(factors, speakers) - factors;
    for (int i = 1; i < speakers; i++) {
        const pair sum = row_times(row_of(factors, i), x, i, ahead);
        x[i] = (pair){x[i].re - sum.re, x[i].im - sum.im};
    }
    for (int i = 0; i < speakers; i++) {
        const sz_floats inverse = SZ_VECTOR(row_of(factors, i) + i * ENTRY + BINS);
        x[i] = (pair){inverse * x[i].re, inverse * x[i].im};
    }
    for (int i = speakers - 1; i > 0; i--)
        add_row(row_of(factors, i), (pair){-x[i].re, -x[i].im}, x, i, ahead);
}

static inline void part(const float *restrict both, float *restrict re, float *restrict im)
{
    for (int k = 0; k < SZ_FLOATS; k++) {
        re[k] = both[2 * k];
        im[k] = both[2 * k + 1];
    }
}

static inline void join(const float *restrict re, const float *restrict im, float *restrict both)
{
    for (int k = 0; k < SZ_FLOATS; k++) {
        both[2 * k] = re[k];
        both[2 * k + 1] = im[k];
    }
}

static void apply(const sz_fit_block *block, bool inverse)
{
    const float outside = inverse ? 1 / block->outside : block->outside;
    for (int first = 0; first < BINS; first += SZ_FLOATS) {
        pair x[SZ_MAX_SPEAKERS];
        float complex *spectra = block->spectra + first;
        for (int l = 0; l < block->speakers; l++)
            part((const float *)(spectra + l * block->stride), (float *)&x[l].re,
                 (float *)&x[l].im);
        if (inverse)
            divide(block->factors + first, block->speakers, x);
        else
            multiply(block->factors + first, block->speakers, x);
        const bool whole = first >= block->first && first + SZ_FLOATS <= block->end;
        for (int l = 0; l < block->speakers; l++) {
            float complex *spectrum = spectra + l * block->stride;
            for (int k = 0; !whole && k < SZ_FLOATS; k++)
                if (first + k < block->first || first + k >= block->end) {
                    x[l].re[k] = outside * crealf(spectrum[k]);
                    x[l].im[k] = outside * cimagf(spectrum[k]);
                }
            join((const float *)&x[l].re, (const float *)&x[l].im, (float *)spectrum);
        }
    }
}

static double inner(const float *x, const float *y, size_t length)
{
    double total = 0;
    for (size_t first = 0; first < length; first += 1024) {
        sz_floats sum = {0};
        for (size_t n = first; n < first + 1024 && n < length; n += SZ_FLOATS)
            sum += SZ_VECTOR(x + n) * SZ_VECTOR(y + n);
        for (int k = 0; k < SZ_FLOATS; k++)
            total += sum[k];
    }
    return total;
}

static void combine(float a, float *x, float b, const float *y, size_t length)
{
    for (size_t n = 0; n < length; n += SZ_FLOATS)
        SZ_VECTOR(x + n) =
            a == 0 ? b * SZ_VECTOR(y + n) : a * SZ_VECTOR(x + n) + b * SZ_VECTOR(y + n);
}

const sz_fit_kernel KERNEL = {apply, inner, combine};
