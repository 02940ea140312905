/* Complex arithmetic for inner loops, without the operators' care for infinities. */
#pragma once

#include <complex.h>
#include <math.h>
#include <stddef.h>

/* CMPLX, which glibc offers only to GCC. */
static inline double complex sz_complex(double re, double im)
{
    const union {
        double parts[2];
        double complex whole;
    } number = {{re, im}};
    return number.whole;
}

static inline double sz_energy(double complex z)
{
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

static inline double complex sz_product(double complex a, double complex b)
{
    return sz_complex(creal(a) * creal(b) - cimag(a) * cimag(b),
                      creal(a) * cimag(b) + cimag(a) * creal(b));
}

/* The response of a delay. */
static inline double complex sz_delay_phasor(double hz, double delay_s)
{
    const double phase = -2 * M_PI * hz * delay_s;
    return sz_complex(cos(phase), sin(phase));
}

/* The pressure that weights g give through one row of transfer functions. */
static inline double complex sz_pressure(const double complex *h, const double complex *g,
                                         int speakers)
{
    double complex sum = 0;
    for (int l = 0; l < speakers; l++)
        sum += sz_product(h[l], g[l]);
    return sum;
}

/* The largest magnitude among the weights. */
static inline double sz_peak_weight(const double complex *g, int speakers)
{
    double peak = 0;
    for (int l = 0; l < speakers; l++)
        peak = sz_energy(g[l]) > peak ? sz_energy(g[l]) : peak;
    return sqrt(peak);
}

/* The sum of conj(a) * b. */
static inline double complex sz_inner(const double complex *a, const double complex *b, int count)
{
    double complex sum = 0;
    for (int i = 0; i < count; i++)
        sum += sz_product(conj(a[i]), b[i]);
    return sum;
}

/* y[rows] = a[rows][columns] x. */
static inline void sz_apply(const double complex *a, int rows, int columns, const double complex *x,
                            double complex *y)
{
    for (int row = 0; row < rows; row++)
        y[row] = sz_pressure(a + (size_t)row * columns, x, columns);
}

/* y[length] += the sum of weight[i] * vectors[i][length]. */
static inline void sz_add_combination(const double complex *vectors, int count, int length,
                                      const double complex *weight, double complex *y)
{
    for (int i = 0; i < count; i++)
        for (int j = 0; j < length; j++)
            y[j] += sz_product(weight[i], vectors[(size_t)i * length + j]);
}
