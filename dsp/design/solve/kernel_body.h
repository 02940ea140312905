/* The kernels' code. Each instruction set's file defines LANES, and INTERLEAVED as the order
 * that pairs the lanes of two vectors, and includes this. */
#pragma once

#include <stdint.h>
#include <string.h>

#include "dsp/design/programme/normal.h"
#include "dsp/design/room/table.h"
#include "dsp/design/solve/kernel.h"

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

static void look_up(const sz_lane_system *system, int point, const float *values,
                    const int *speaker, double weight)
{
    const int speakers = system->speakers;
    entry *row = (entry *)system->a + point * speakers;
    for (int l = 0; l < speakers; l++) {
        const float *value = values + speaker[l] * 2 * SZ_TILE;
        row[l] = (entry){weight * widen(value), weight * widen(value + SZ_TILE)};
    }
}

/* The vectors whose correlations make the Gram matrix: A's rows, or its columns if they are fewer.
 * The columns give the conjugate of the normal equations, whose solution is g's conjugate. */
typedef struct {
    const entry *first;
    int apart;        /* from one vector to the next */
    int length, step; /* along one */
} vectors;

static inline bool by_rows(const sz_lane_system *system)
{
    return system->points <= system->speakers;
}

/* Two vectors against two: each load then feeds two multiplications, and eight sums are in flight.
 * The second of a pair may repeat the first. */
static inline void correlate(vectors x, const int i[2], const int j[2], entry *gram)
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
    gram[sz_triangle(i[0]) + j[0]] = s00;
    gram[sz_triangle(i[0]) + j[1]] = s01;
    gram[sz_triangle(i[1]) + j[0]] = s10;
    gram[sz_triangle(i[1]) + j[1]] = s11;
}

/* A pair against itself takes half the work. */
static inline void autocorrelate(vectors x, const int i[2], entry *gram)
{
    const entry *a = x.first + i[0] * x.apart, *b = x.first + i[1] * x.apart;
    entry aa = zero, bb = zero, with_re = zero, with_im = zero;
    for (int k = 0; k < x.length * x.step; k += x.step) {
        aa = (entry){aa.re + a[k].re * a[k].re, aa.im + a[k].im * a[k].im};
        bb = (entry){bb.re + b[k].re * b[k].re, bb.im + b[k].im * b[k].im};
        with_re = (entry){with_re.re + b[k].re * a[k].re, with_re.im + b[k].im * a[k].re};
        with_im = (entry){with_im.re + b[k].re * a[k].im, with_im.im + b[k].im * a[k].im};
    }
    gram[sz_triangle(i[1]) + i[0]] = (entry){with_re.re + with_im.im, with_re.im - with_im.re};
    gram[sz_triangle(i[0]) + i[0]] = (entry){aa.re + aa.im, zero.im};
    gram[sz_triangle(i[1]) + i[1]] = (entry){bb.re + bb.im, zero.im};
}

static void prepare(const sz_lane_system *system, int columns)
{
    const entry *a = (const entry *)system->a;
    const int order = system->order, speakers = system->speakers;
    const vectors x = by_rows(system) ? (vectors){a, speakers, speakers, 1}
                                      : (vectors){a, 1, system->points, speakers};
    for (int i = 0; i < order; i += 2) {
        const int pair[2] = {i, i + 1 < order ? i + 1 : i};
        if (i < columns)
            autocorrelate(x, pair, (entry *)system->gram);
        for (int j = 0; j < sz_min(i, columns); j += 2)
            correlate(x, pair, (int[]){j, j + 1}, (entry *)system->gram);
    }
}

/* Gram + loading = L D L^H, which needs no square roots. The factor holds L below the diagonal,
 * L D transposed above it, and 1 / D on it. */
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
        factor[j * order + j].re = inverse;
        for (int i = j + 1; i < order; i++) {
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
static void combine(const sz_lane_system *system, const entry *y, int rows)
{
    const int speakers = system->speakers, last = speakers - 1;
    entry *g = (entry *)system->g;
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
    if (by_rows(system)) {
        for (int m = 0; m < system->points; m++)
            y[m] = m < system->bright ? target[m] : zero;
        substitute(system);
        combine(system, y, system->points);
    } else {
        combine(system, target, system->bright);
        conjugate(g, y, system->speakers);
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

static void store(const sz_lane_system *system, const double *scale, float complex *spectra,
                  size_t stride)
{
    const entry *g = (const entry *)system->g;
    const reals scales = load(scale);
    const int speakers = system->speakers;
    for (int l = 0; l < speakers; l++) {
        const floats re = __builtin_convertvector(g[l].re * scales, floats);
        const floats im = __builtin_convertvector(g[l].im * scales, floats);
        const float __attribute__((vector_size(2 * sizeof re))) both =
            __builtin_shufflevector(re, im, INTERLEAVED);
        memcpy(spectra + l * stride, &both, sizeof both);
    }
}

#define KERNEL(kernel_name, cpu_flags)                                                             \
    {                                                                                              \
        kernel_name, cpu_flags, LANES, turn, look_up, prepare, solve, bright_energy, store         \
    }
