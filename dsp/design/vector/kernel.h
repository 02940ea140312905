/* Pressure matching at several neighbouring bins at once, one in each vector lane. Every bin does
 * the same arithmetic, so nothing is shuffled and no lane idles, however small the matrices are. */
#pragma once

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>

enum {
    SZ_MAX_LANES = 8
};

/* An entry of these arrays is a kernel's `lanes` real parts, then as many imaginary ones. */
typedef struct {
    int bright, points, speakers;
    bool by_points; /* the system is one of the points, and not of the loudspeakers */
    int order;      /* so many of either */
    double *a;      /* [points][speakers]: the transfer functions, weighted */
    double *target; /* [bright], weighted */
    double *gram;   /* its lower triangle, row by row */
    double *factor; /* [order][order] */
    double *side;   /* [speakers]: the right-hand side, when the system is theirs */
    double *y;      /* [order] */
    double *g;      /* [speakers] */
} sz_lane_system;

/* The entries before a row of a lower triangle. */
static inline int sz_triangle(int row)
{
    return row * (row + 1) / 2;
}

/* Arguments called lambda, peak, energy and scale have a value for each lane. */
typedef struct sz_lane_kernel {
    const char *name;
    unsigned needs; /* CPU flags */
    int lanes;
    /* Multiplies `count` entries by a phasor each. */
    void (*turn)(double *entries, const double complex *phasors, int count);
    /* Fills `count` entries, `step` apart, from a table's values at the first lane's bin. */
    void (*look_up)(double *entries, int step, const float *values, const int *source, int count,
                    double weight);
    /* Forms the Gram matrix's first columns, to the same bits however many are asked for. Any
     * number of solutions may share the whole matrix, and the side that goes with it. */
    void (*prepare)(const sz_lane_system *system, int columns);
    /* Finds g and, unless `peak` is NULL, the largest squared magnitude in it. */
    void (*solve)(const sz_lane_system *system, const double *lambda, double *peak);
    /* The summed squares of the weighted bright pressures that g gives, and of the target. */
    void (*bright_energy)(const sz_lane_system *system, double *energy, double *target_energy);
    /* Writes g times the scale into spectra that lie `stride` apart. */
    void (*store)(const sz_lane_system *system, const double *scale, float complex *spectra,
                  size_t stride);
    /* Writes what the last solution used as sz_spectra has it. */
    void (*store_equations)(const sz_lane_system *system, float *factors, float complex *sides,
                            size_t stride);

    /* Covariances are lower triangles, like the Gram matrix of the loudspeakers. */

    /* Sets or adds to one the weighted correlations of x[sources][count]. */
    void (*correlate)(const double *x, int sources, int count, bool add, double *covariance);
    /* Sets `entries` of them, or adds to them, the sum over `count` bins of a weight for each lane
     * times the bin's value. from[i] is the real part of a bin's first entry, in any such vector.
     */
    void (*blend)(const double *const *from, const double *weights, int count, int entries,
                  bool add, double *covariance);
    /* Sets or adds to the Gram matrix the part that belongs to the listed loudspeakers. */
    void (*gather)(const sz_lane_system *system, const double *covariance, const int *speaker,
                   double weight, bool add);
    /* Adds to `energy` what g gives under that part. */
    void (*add_energy)(const sz_lane_system *system, const double *covariance, const int *speaker,
                       double *energy);
} sz_lane_kernel;

extern const sz_lane_kernel sz_lanes_plain, sz_lanes_avx2, sz_lanes_avx512;

/* The widest kernel that the flags allow. */
const sz_lane_kernel *sz_lane_kernel_for(unsigned cpu_flags);
