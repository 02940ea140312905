/* The sums of conj(H'H) over some receivers, at a range of bins: one matrix for each, however many
 * receivers went into it. Waves that follow the loudspeakers give its last rows, H'd and d'd. */
#pragma once

#include "dsp/base/complex.h"
#include "dsp/design/room/table.h"
#include "dsp/design/vector/kernel.h"

/* Starts as zeros. */
typedef struct {
    const sz_lane_kernel *kernel;
    int sources; /* loudspeakers and targets */
    sz_bins bins;
    double *values; /* [vector of bins][lower triangle, row by row], as the kernel's entries */
    size_t capacity;
} sz_covariance;

size_t sz_covariance_bytes(int sources, int bins);

/* `bins` start at a tile. The values are left as they come. False means out of memory. */
bool sz_covariance_shape(sz_covariance *covariance, const sz_lane_kernel *kernel, int sources,
                         sz_bins bins);
void sz_covariance_free(sz_covariance *covariance);

/* The real part of a bin's first entry. Its imaginary part is `lanes` on, and the next entry twice
 * that. */
static inline double *sz_covariance_at(const sz_covariance *covariance, int bin)
{
    const int lanes = covariance->kernel->lanes, place = bin - covariance->bins.first;
    return covariance->values +
           (size_t)(place - place % lanes) * 2 * sz_triangle(covariance->sources) + place % lanes;
}

/* The sum of h_i conj(h_j), from what sz_covariance_at gave. */
static inline double complex sz_covariance_entry(const double *at, int lanes, int i, int j)
{
    const double *entry = at + 2 * lanes * (i >= j ? sz_triangle(i) + j : sz_triangle(j) + i);
    return sz_complex(entry[0], i >= j ? entry[lanes] : -entry[lanes]);
}

/* Room for the transfer functions of the receivers that are summed at one time. Starts as zeros. */
typedef struct {
    float *values;
    size_t capacity;
} sz_covariance_work;

/* Sets a shaped covariance to `weight` times the sum over the request's receivers. Rows beyond the
 * request's loudspeakers and waves are left alone. If `image` is not negative, the receivers are
 * pairs of ears, and the sum is of image.h's rows for that wave, over the loudspeakers alone. */
sz_status sz_covariance_sum(sz_covariance *covariance, const sz_table_request *request,
                            double weight, int image, sz_covariance_work *work, const sz_job *job,
                            sz_error *error);

/* The most that this takes, apart from sz_tabulate_bytes. */
size_t sz_covariance_sum_bytes(int receivers, int sources, int bins);

enum {
    SZ_MAX_BLEND_REACH = 48
};

/* Sets the first `entries` of one vector, or adds to them, gain[lane] times a Gaussian mean of
 * another covariance. Each lane's centre and deviation are in that one's bins. */
void sz_covariance_blend(const sz_covariance *from, const double *centre, const double *deviation,
                         const double *gain, int entries, bool add, double *vector);
