/* The kernels' code. Each instruction set's file defines LANES, and INTERLEAVED as the order
 * that pairs the lanes of two vectors, and includes this. */
#pragma once

#include <stdint.h>
#include <string.h>

#include "dsp/design/programme/normal.h"
#include "dsp/design/room/grid.h"
#include "dsp/design/room/table.h"
#include "dsp/design/vector/kernel.h"

typedef double reals __attribute__((vector_size(LANES * sizeof(double)), may_alias));
typedef int64_t masks __attribute__((vector_size(LANES * sizeof(double))));
typedef float floats __attribute__((vector_size(LANES * sizeof(float))));

typedef struct {
    reals re, im;
} __attribute__((may_alias)) entry;

static inline reals load(const double *values)
{
    reals vector;
    memcpy(&vector, values, sizeof vector);
    return vector;
}

static inline reals greater(reals a, reals b)
{
    const masks a_wins = (masks)(a > b);
    return (reals)(((masks)a & a_wins) | ((masks)b & ~a_wins));
}

static inline reals energy_of(entry z)
{
    return z.re * z.re + z.im * z.im;
}

/* sum + a b */
static inline entry add_product(entry sum, entry a, entry b)
{
    return (entry){sum.re + a.re * b.re - a.im * b.im, sum.im + a.re * b.im + a.im * b.re};
}

/* sum + a conj(b) */
static inline entry add_correlation(entry sum, entry a, entry b)
{
    return (entry){sum.re + a.re * b.re + a.im * b.im, sum.im + a.im * b.re - a.re * b.im};
}

static inline entry negative(entry z)
{
    return (entry){-z.re, -z.im};
}

static inline entry scaled(entry z, reals scale)
{
    return (entry){z.re * scale, z.im * scale};
}

static const entry zero;

static void turn(double *entries, const double complex *phasors, int count)
{
    entry *z = (entry *)entries;
    for (int i = 0; i < count; i++) {
        const double re = creal(phasors[i]), im = cimag(phasors[i]);
        z[i] = (entry){z[i].re * re - z[i].im * im, z[i].re * im + z[i].im * re};
    }
}

static inline reals widen(const float *values)
{
    reals vector;
#pragma GCC unroll 8
    for (int lane = 0; lane < LANES; lane++)
        vector[lane] = values[lane];
    return vector;
}

static void look_up(double *entries, int step, const float *values, const int *source, int count,
                    double weight)
{
    entry *to = (entry *)entries;
    for (int l = 0; l < count; l++, to += step) {
        const float *value = values + source[l] * 2 * SZ_TILE;
        *to = (entry){weight * widen(value), weight * widen(value + SZ_TILE)};
    }
}

/* The vectors whose correlations make the Gram matrix: A's rows, or its columns if they are fewer.
 * The columns give the conjugate of the normal equations, whose solution is g's conjugate. */
typedef struct {
    const entry *first;
    int apart;        /* from one vector to the next */
    int length, step; /* along one */
} vectors;

static inline void put(entry *to, entry value, bool add)
{
    *to = add ? (entry){to->re + value.re, to->im + value.im} : value;
}

/* Two vectors against two: each load then feeds two multiplications, and eight sums are in flight.
 * The second of a pair may repeat the first. */
static inline void correlate_pairs(vectors x, const int i[2], const int j[2], bool add, entry *gram)
{
    const entry *a0 = x.first + i[0] * x.apart, *a1 = x.first + i[1] * x.apart;
    const entry *b0 = x.first + j[0] * x.apart, *b1 = x.first + j[1] * x.apart;
    entry s00 = zero, s01 = zero, s10 = zero, s11 = zero;
    for (int k = 0; k < x.length * x.step; k += x.step) {
        s00 = add_correlation(s00, a0[k], b0[k]);
        s01 = add_correlation(s01, a0[k], b1[k]);
        s10 = add_correlation(s10, a1[k], b0[k]);
        s11 = add_correlation(s11, a1[k], b1[k]);
    }
    put(&gram[sz_triangle(i[0]) + j[0]], s00, add);
    put(&gram[sz_triangle(i[0]) + j[1]], s01, add);
    if (i[1] != i[0]) {
        put(&gram[sz_triangle(i[1]) + j[0]], s10, add);
        put(&gram[sz_triangle(i[1]) + j[1]], s11, add);
    }
}

/* A pair against itself takes half the work. */
static inline void autocorrelate(vectors x, const int i[2], bool add, entry *gram)
{
    const entry *a = x.first + i[0] * x.apart, *b = x.first + i[1] * x.apart;
    entry aa = zero, bb = zero, with_re = zero, with_im = zero;
    for (int k = 0; k < x.length * x.step; k += x.step) {
        aa = (entry){aa.re + a[k].re * a[k].re, aa.im + a[k].im * a[k].im};
        bb = (entry){bb.re + b[k].re * b[k].re, bb.im + b[k].im * b[k].im};
        with_re = (entry){with_re.re + b[k].re * a[k].re, with_re.im + b[k].im * a[k].re};
        with_im = (entry){with_im.re + b[k].re * a[k].im, with_im.im + b[k].im * a[k].im};
    }
    put(&gram[sz_triangle(i[0]) + i[0]], (entry){aa.re + aa.im, zero.im}, add);
    if (i[1] != i[0]) {
        put(&gram[sz_triangle(i[1]) + i[0]],
            (entry){with_re.re + with_im.im, with_re.im - with_im.re}, add);
        put(&gram[sz_triangle(i[1]) + i[1]], (entry){bb.re + bb.im, zero.im}, add);
    }
}

static inline void correlate_columns(vectors x, int order, int columns, bool add, entry *gram)
{
    for (int i = 0; i < order; i += 2) {
        const int pair[2] = {i, i + 1 < order ? i + 1 : i};
        if (i < columns)
            autocorrelate(x, pair, add, gram);
        for (int j = 0; j < sz_min(i, columns); j += 2)
            correlate_pairs(x, pair, (int[]){j, j + 1}, add, gram);
    }
}

static void correlate(const double *x, int sources, int count, bool add, double *covariance)
{
    correlate_columns((vectors){(const entry *)x, count, count, 1}, sources, sources, add,
                      (entry *)covariance);
}

/* Takes from the pivot's column, in four rows at once, what the columns before it account for. */
static inline void eliminate_four(const entry *gram, entry *factor, int order, int i, int j,
                                  reals inverse)
{
    entry sum[4];
#pragma GCC unroll 4
    for (int r = 0; r < 4; r++)
        sum[r] = gram[sz_triangle(i + r) + j];
    for (int k = 0; k < j; k++) {
        const entry above = negative(factor[k * order + j]);
#pragma GCC unroll 4
        for (int r = 0; r < 4; r++)
            sum[r] = add_correlation(sum[r], factor[(i + r) * order + k], above);
    }
#pragma GCC unroll 4
    for (int r = 0; r < 4; r++) {
        factor[j * order + i + r] = sum[r];
        factor[(i + r) * order + j] = scaled(sum[r], inverse);
    }
}

/* Gram + loading = L D L^H, which needs no square roots. The factor holds L below the diagonal,
 * L D transposed above it, and on it 1 / D and D. */
static void factorise(const sz_lane_system *system, reals lambda)
{
    const int order = system->order;
    const entry *gram = (const entry *)system->gram;
    entry *factor = (entry *)system->factor;
    reals trace = zero.re;
    for (int i = 0; i < order; i++)
        trace += gram[sz_triangle(i) + i].re;
    const reals loading = greater(lambda, SZ_LEAST_LOADING * trace + 1e-100);
    for (int j = 0; j < order; j++) {
        const entry *row = factor + j * order;
        reals pivot = gram[sz_triangle(j) + j].re + loading;
        for (int k = 0; k < j; k++)
            pivot -= row[k].re * factor[k * order + j].re + row[k].im * factor[k * order + j].im;
        const reals inverse = 1 / pivot;
        factor[j * order + j] = (entry){inverse, pivot};
        int i = j + 1;
        for (; i + 4 <= order; i += 4)
            eliminate_four(gram, factor, order, i, j, inverse);
        for (; i < order; i++) {
            entry sum = gram[sz_triangle(i) + j];
            for (int k = 0; k < j; k++)
                sum = add_correlation(sum, negative(factor[i * order + k]), factor[k * order + j]);
            factor[j * order + i] = sum;
            factor[i * order + j] = scaled(sum, inverse);
        }
    }
}

static void substitute(const sz_lane_system *system)
{
    const int order = system->order;
    const entry *factor = (const entry *)system->factor;
    entry *y = (entry *)system->y;
    for (int k = 0; k < order; k++) {
        const entry known = negative(y[k]);
        for (int i = k + 1; i < order; i++)
            y[i] = add_product(y[i], known, factor[i * order + k]);
        y[k] = scaled(y[k], factor[k * order + k].re);
    }
    for (int k = order - 1; k > 0; k--) {
        const entry known = negative(y[k]);
        for (int i = 0; i < k; i++)
            y[i] = add_correlation(y[i], known, factor[k * order + i]);
    }
}

/* g = A^H y over A's first rows, four loudspeakers at a time. The last may be repeated. */
static void combine(const sz_lane_system *system, const entry *y, int rows, entry *g)
{
    const int speakers = system->speakers, last = speakers - 1;
    for (int l0 = 0; l0 < speakers; l0 += 4) {
        const int l1 = sz_min(l0 + 1, last), l2 = sz_min(l0 + 2, last), l3 = sz_min(l0 + 3, last);
        const entry *row = (const entry *)system->a;
        entry g0 = zero, g1 = zero, g2 = zero, g3 = zero;
        for (int m = 0; m < rows; m++, row += speakers) {
            g0 = add_correlation(g0, y[m], row[l0]);
            g1 = add_correlation(g1, y[m], row[l1]);
            g2 = add_correlation(g2, y[m], row[l2]);
            g3 = add_correlation(g3, y[m], row[l3]);
        }
        g[l0] = g0;
        g[l1] = g1;
        g[l2] = g2;
        g[l3] = g3;
    }
}

static void prepare(const sz_lane_system *system, int columns)
{
    const entry *a = (const entry *)system->a;
    const int speakers = system->speakers;
    const vectors x = system->by_points ? (vectors){a, speakers, speakers, 1}
                                        : (vectors){a, 1, system->points, speakers};
    correlate_columns(x, system->order, columns, false, (entry *)system->gram);
    if (!system->by_points)
        combine(system, (const entry *)system->target, system->bright, (entry *)system->side);
}

static void conjugate(const entry *from, entry *to, int count)
{
    for (int i = 0; i < count; i++)
        to[i] = (entry){from[i].re, -from[i].im};
}

static void solve(const sz_lane_system *system, const double *lambda, double *peak)
{
    const entry *target = (const entry *)system->target;
    entry *y = (entry *)system->y, *g = (entry *)system->g;
    factorise(system, load(lambda));
    if (system->by_points) {
        for (int m = 0; m < system->points; m++)
            y[m] = m < system->bright ? target[m] : zero;
        substitute(system);
        combine(system, y, system->points, g);
    } else {
        conjugate((const entry *)system->side, y, system->speakers);
        substitute(system);
        conjugate(y, g, system->speakers);
    }
    reals greatest = zero.re;
    for (int l = 0; peak && l < system->speakers; l++)
        greatest = greater(energy_of(g[l]), greatest);
    if (peak)
        memcpy(peak, &greatest, sizeof greatest);
}

static void bright_energy(const sz_lane_system *system, double *energy, double *target_energy)
{
    const entry *a = (const entry *)system->a, *g = (const entry *)system->g;
    reals given = zero.re, wanted = zero.re;
    for (int m = 0; m < system->bright; m++) {
        entry pressure = zero;
        for (int l = 0; l < system->speakers; l++)
            pressure = add_product(pressure, a[m * system->speakers + l], g[l]);
        given += energy_of(pressure);
        wanted += energy_of(((const entry *)system->target)[m]);
    }
    memcpy(energy, &given, sizeof given);
    memcpy(target_energy, &wanted, sizeof wanted);
}

static void store_spectra(const entry *g, int speakers, reals scales, float complex *spectra,
                          size_t stride)
{
    for (int l = 0; l < speakers; l++) {
        const floats re = __builtin_convertvector(g[l].re * scales, floats);
        const floats im = __builtin_convertvector(g[l].im * scales, floats);
        const float __attribute__((vector_size(2 * sizeof re))) both =
            __builtin_shufflevector(re, im, INTERLEAVED);
        memcpy(spectra + l * stride, &both, sizeof both);
    }
}

static void store(const sz_lane_system *system, const double *scale, float complex *spectra,
                  size_t stride)
{
    store_spectra((const entry *)system->g, system->speakers, load(scale), spectra, stride);
}

/* The Gram matrix is the conjugate of R, and so is its factor. */
static void store_equations(const sz_lane_system *system, float *factors, float complex *sides,
                            size_t stride)
{
    const int order = system->order;
    store_spectra((const entry *)system->side, order, zero.re + 1, sides, stride);
    for (int i = 0; i < order; i++)
        for (int j = 0; j <= i; j++, factors += 2 * SZ_FACTOR_BINS) {
            const entry value = ((const entry *)system->factor)[i * order + j];
            const floats first = __builtin_convertvector(j < i ? value.re : value.im, floats);
            const floats second = __builtin_convertvector(j < i ? -value.im : value.re, floats);
            memcpy(factors, &first, sizeof first);
            memcpy(factors + SZ_FACTOR_BINS, &second, sizeof second);
        }
}

static void blend(const double *const *from, const double *weights, int count, int entries,
                  bool add, double *covariance)
{
    entry *to = (entry *)covariance;
    for (int e = 0; e < entries; e += 4) {
        const size_t at[4] = {(size_t)e * 2 * LANES, (size_t)sz_min(e + 1, entries - 1) * 2 * LANES,
                              (size_t)sz_min(e + 2, entries - 1) * 2 * LANES,
                              (size_t)sz_min(e + 3, entries - 1) * 2 * LANES};
        entry sum[4] = {0};
        for (int i = 0; i < count; i++) {
            const reals weight = load(weights + i * LANES);
#pragma GCC unroll 4
            for (int r = 0; r < 4; r++) {
                sum[r].re += weight * from[i][at[r]];
                sum[r].im += weight * from[i][at[r] + LANES];
            }
        }
#pragma GCC unroll 4
        for (int r = 0; r < 4; r++)
            if (e + r < entries)
                put(&to[e + r], sum[r], add);
    }
}

static void gather(const sz_lane_system *system, const double *covariance, const int *speaker,
                   double weight, bool add)
{
    entry *gram = (entry *)system->gram;
    for (int i = 0; i < system->speakers; i++) {
        const entry *row = (const entry *)covariance + sz_triangle(speaker[i]);
        for (int j = 0; j <= i; j++)
            put(gram++, scaled(row[speaker[j]], zero.re + weight), add);
    }
}

static void add_energy(const sz_lane_system *system, const double *covariance, const int *speaker,
                       double *energy)
{
    const entry *g = (const entry *)system->g;
    reals total = load(energy);
    for (int i = 0; i < system->speakers; i++) {
        const entry *row = (const entry *)covariance + sz_triangle(speaker[i]);
        entry sum = zero;
        for (int j = 0; j < i; j++)
            sum = add_correlation(sum, row[speaker[j]], g[j]);
        total += row[speaker[i]].re * energy_of(g[i]) + 2 * (sum.re * g[i].re - sum.im * g[i].im);
    }
    memcpy(energy, &total, sizeof total);
}

#define KERNEL(kernel_name, cpu_flags)                                                             \
    {                                                                                              \
        kernel_name, cpu_flags, LANES, turn, look_up, prepare, solve, bright_energy, store,        \
            store_equations, correlate, blend, gather, add_energy                                  \
    }
