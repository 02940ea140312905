/* The convolver's inner loops, once for each instruction set.
 *
 * A vector holds one sample or bin of `lanes` different channels, so every loop is the scalar
 * algorithm with no shuffles. A "frame" below is one such vector, and a "bin" is two: the real
 * parts, then the imaginary parts. Arrays of either are aligned to a vector. */
#pragma once

#include <stddef.h>

enum {
    SZ_MAX_LANES = 16,
    SZ_TILE = 2, /* the bins that are accumulated in registers together */
};

/* The first three powers of one butterfly's root of unity. */
typedef struct {
    float re[3], im[3];
} sz_twiddle;

/* The smallest piece of a transform, which stays in the first-level cache. */
typedef struct {
    float *bins;
    int first; /* its first bin's place in the whole */
    int size;  /* 16 or 64 */
    int node;  /* its place in the twiddles; node n has the quarters 4n to 4n + 3 */
    const sz_twiddle *twiddles;
} sz_leaf;

/* Reading the filters takes longer than multiplying them. So a leaf that reads them also works out
 * all of the next block's sum but its first partition, whose input has not arrived, and for that
 * next block it reads only the first partition. */
typedef enum {
    SZ_SUM_ALONE,
    SZ_SUM_AND_CARRY,
    SZ_SUM_FROM_CARRY,
    SZ_SUM_WITH_GAINS, /* alone, and with a gain for each input */
} sz_sum;

/* The sum over inputs and partitions of input spectrum times filter spectrum. */
typedef struct {
    /* Each input has `bins` bins of partition 0, then [tile][later partition][SZ_TILE] bins. */
    const float *filters;
    const float *spectra; /* [input][tile][slot][SZ_TILE] complex scalars */
    float *carry;         /* `bins` bins */
    const float *gains;   /* [input], for SZ_SUM_WITH_GAINS */
    int bins, partitions, slots;
    int newest;      /* partition p meets slot (newest + p) % slots */
    unsigned inputs; /* a bit for each input to include */
    sz_sum sum;
} sz_products;

typedef struct sz_kernel {
    const char *name;
    int lanes;
    const struct sz_kernel *narrower; /* for channels that would leave half the lanes empty */

    /* rows[lane][from + n] to every second frame of `to`, which is one part of each bin. */
    void (*gather)(float *to, const float *const *rows, ptrdiff_t from, int count);
    /* Frames to the first `row_count` rows. */
    void (*scatter)(float *const *rows, int row_count, const float *frames, int count);

    /* `count` butterflies in place, each on 2 or 4 bins that lie `span` apart. */
    void (*forward2)(float *bins, int span, int count);
    void (*forward4)(float *bins, int span, int count, const sz_twiddle *twiddle);
    void (*inverse4)(float *bins, int span, int count, const sz_twiddle *twiddle);
    /* An inverse transform's last pass, which keeps only the imaginary parts, as frames. */
    void (*finish2)(float *frames, const float *bins, int span, int count);
    void (*finish4)(float *frames, const float *bins, int span, int count,
                    const sz_twiddle *twiddle);
    /* Transforms a leaf, and stores its tiles `stride` floats apart. `to` may be the leaf. */
    void (*forward_leaf)(const sz_leaf *leaf, float *to, size_t stride);
    /* Fills a leaf with the products, and transforms it back. */
    void (*convolve_leaf)(const sz_leaf *leaf, const sz_products *products);

    /* to[n] += weights[n] × the sum of the sources' frames n. There is at least one source. */
    void (*mix)(float *to, const float *const *sources, int source_count, const float *weights,
                int count);
    void (*scale)(float *frames, const float *gains, int count);
    /* Both rank a NaN above infinity. The first sets each lane's largest magnitude. The second
     * raises peaks[n] to the largest magnitude in frame n. */
    void (*lane_peaks)(float *peaks, const float *frames, int count);
    void (*frame_peaks)(float *peaks, const float *frames, int count);
} sz_kernel;

extern const sz_kernel sz_kernel_plain, sz_kernel_avx2, sz_kernel_avx512, sz_kernel_neon;

/* Multiplies any number of floats, at any address, in place. */
void sz_scale(float *values, size_t count, float factor);

/* The widest kernel that the flags of dsp/base/cpu.h allow. */
const sz_kernel *sz_kernel_best(unsigned cpu_flags);
