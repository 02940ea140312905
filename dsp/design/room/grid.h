/* The frequencies that a design is solved at. */
#pragma once

#include <complex.h>

#include "dsp/scene/scene.h"

typedef struct {
    int size;       /* of the transform: a multiple of 256, and in a room a power of two */
    double step_hz; /* between bins */
} sz_bin_grid;

/* The bins from `first` up to, but not including, `end`. */
typedef struct {
    int first, end;
} sz_bins;

/* Long enough for the filters and the room's responses together, wherever the listeners are. */
sz_bin_grid sz_scene_grid(const sz_scene *scene);

/* Fine enough for direct sound, and for what is known of a room only on average. */
sz_bin_grid sz_coarse_grid(const sz_scene *scene);

/* How many samples before or after the modelling delay a loudspeaker's main peak can lie. */
int sz_array_reach(const sz_array *array, double samples_per_metre);

/* One of `count` bins, evenly spread on a log axis over the range of mean contrast, or over the
 * band where that does not hold it. */
int sz_sample_bin(const double band[2], sz_bin_grid grid, int index, int count);

/* The bins at which sz_band_gain may be above zero. */
sz_bins sz_band_bins(const double band[2], sz_bin_grid grid);

/* 1 in the band. Raised cosines take it to 0 over the two octaves below, and over the third of an
 * octave above or what there is of it before Nyquist. */
double sz_band_gain(const double band[2], sz_bin_grid grid, double hz);

/* The exact fit's normal equations R g = p, at each bin. R is M D M' with M unit lower triangular
 * and D diagonal: floats hold such factors well where they would not hold R. */
enum {
    SZ_FACTOR_BINS = 16
};

/* Factors are [bin / SZ_FACTOR_BINS][lower triangle, row by row][2][SZ_FACTOR_BINS]: M's real and
 * imaginary parts, and on the diagonal D and 1 / D. This is where a bin's first one is. */
static inline size_t sz_factor_offset(int speakers, int bin)
{
    return (size_t)(bin - bin % SZ_FACTOR_BINS) * speakers * (speakers + 1) + bin % SZ_FACTOR_BINS;
}

/* An input's weights. */
typedef struct {
    sz_bin_grid grid;
    float complex *weights; /* [loudspeaker that is on][stride]; set only in sz_band_bins */
    /* For the exact fit, and otherwise NULL. */
    float complex *sides; /* p, laid out as the weights are */
    float *factors;
} sz_spectra;

/* Leaves room to store whole vectors at Nyquist, and keeps each spectrum aligned. */
static inline size_t sz_spectra_stride(sz_bin_grid grid)
{
    return (size_t)grid.size / 2 + 16;
}

static inline float complex *sz_spectrum_of(const sz_spectra *spectra, int speaker)
{
    return spectra->weights + speaker * sz_spectra_stride(spectra->grid);
}
