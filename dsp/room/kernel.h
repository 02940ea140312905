/* The loops that heads and interpolation spend their time in, for each instruction set. */
#pragma once

#include <complex.h>
#include <stdalign.h>
#include <stdbool.h>

enum {
    SZ_ROOM_BLOCK = 16, /* bins, images or taps that are worked on together */
    SZ_EAR_PHASES = 16, /* tabulated fractions of a sample */
};

/* Term n at a block of bins. With u_n = |b_n| g_n(kr), u_0 is rise, and after that
 * u_n = nearness rise u_(n-1) - fall u_(n-2). The term is u_n (re + j im). */
typedef struct {
    alignas(64) float rise[SZ_ROOM_BLOCK];
    float fall[SZ_ROOM_BLOCK], re[SZ_ROOM_BLOCK], im[SZ_ROOM_BLOCK];
    int far_terms; /* in a block's first term: how many a plane wave needs, */
    int ka;        /* and ka at its end, rounded up */
} sz_sphere_term;

/* A fine grid has far more bins than the series needs. A sparse one is summed only at the start of
 * each block of bins, and interpolated: each block of its terms is for SZ_SPARSE_BLOCKS blocks of
 * bins, and the nodes on either side of them. */
enum {
    SZ_SPARSE_NODES = 6,
    SZ_NODES_BEFORE = SZ_SPARSE_NODES / 2 - 1,
    SZ_SPARSE_BLOCKS = SZ_ROOM_BLOCK - SZ_SPARSE_NODES + 1,
};

typedef struct {
    int terms;
    bool sparse;
    float lagrange[SZ_SPARSE_NODES][SZ_ROOM_BLOCK]; /* each node's weight at each bin of a block */
    sz_sphere_term term[];                          /* [block][terms] */
} sz_sphere_series;

typedef struct {
    const double *weights; /* of sz_legendre_weights */
    float nearness;
    int near_terms; /* beyond ka */
    double gain;
    double complex turn; /* of its delay, from one bin to the next */
} sz_sphere_wave;

/* A block of a box's images. One lies at base + sign * source along each axis. */
typedef struct {
    alignas(64) float base[3][SZ_ROOM_BLOCK];
    float sign[3][SZ_ROOM_BLOCK];
    float gain[SZ_ROOM_BLOCK]; /* of the walls, over 4 pi */
} sz_image_block;

/* An ear's responses to a plane wave, for angles whose sqrt(1 + cosine) - sqrt(1 - cosine) is
 * evenly spaced, and for delays from 0 to 1 sample. */
typedef struct {
    int angles, taps;           /* the taps are whole blocks */
    int lead;                   /* the tap at which the wave would reach the head's centre */
    alignas(64) float filter[]; /* [angles + 1][SZ_EAR_PHASES + 1][taps] */
} sz_ear_filters;

typedef struct {
    float source[3], centre[3]; /* from the box's corner */
    float ear[3];               /* of length 1 */
    float samples_per_metre;
} sz_ear_view;

typedef struct {
    /* Adds one wave on a sphere to a spectrum. */
    void (*add_series)(const sz_sphere_series *series, const sz_sphere_wave *wave, int bins,
                       double *re, double *im);
    /* Adds each image's response to samples[size + filters->taps], with its start wrapped round at
     * `size`, which is a power of two. */
    void (*lay_images)(const sz_image_block *images, int blocks, const sz_ear_view *view,
                       const sz_ear_filters *filters, float *samples, int size);
    /* Adds the products of `count` pairs of spectra, each [block][real, imaginary]. */
    void (*sum_products)(const float *const *a, const float *const *b, int count, int bins,
                         double *re, double *im);
} sz_room_kernel;

extern const sz_room_kernel sz_room_kernel_plain, sz_room_kernel_avx2, sz_room_kernel_avx512;

const sz_room_kernel *sz_room_kernel_for(unsigned cpu_flags);
const sz_room_kernel *sz_room_kernel_best(void);
