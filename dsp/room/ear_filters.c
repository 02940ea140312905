/* Each filter is the least-squares fit to the sphere's response over the flat band. All share one
 * normal matrix, and one oversampled transform gives an angle's right-hand sides for every delay.
 */
#include "dsp/room/ear_filters.h"

#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/base/fft.h"
#include "dsp/base/maths.h"
#include "dsp/base/memory.h"
#include "dsp/base/scratch.h"
#include "dsp/room/sphere.h"

enum {
    DELAYS = SZ_EAR_PHASES + 1
};

/* Keeps the response above the flat band bounded. */
static const double loading = 1e-6;

/* The response starts one radius early, and dies away with the radius as its time constant. */
static sz_ear_filters shape_for(double radius)
{
    const int blocks = (int)ceil((14 + 5.8 * radius) / SZ_ROOM_BLOCK);
    const int taps = sz_min(sz_max(blocks, 2) * SZ_ROOM_BLOCK, SZ_MAX_EAR_TAPS);
    const double top_ka = 2 * M_PI * SZ_EAR_FILTERS_FLAT * radius;
    return (sz_ear_filters){.angles = (int)fmin(24 + 8 * top_ka, 512),
                            .taps = taps,
                            .lead = (int)fmin(8 + 1.2 * radius, taps / 2.0)};
}

size_t sz_ear_filters_bytes(double radius_samples)
{
    const sz_ear_filters shape = shape_for(radius_samples);
    return sizeof shape + sizeof(float) * (shape.angles + 1) * DELAYS * shape.taps;
}

typedef struct {
    int size, bins, terms; /* of the transform at the filters' rate */
    double complex *modes; /* [bins][terms] */
    double complex *spectrum;
    double *signal, *matrix, *sides;
} workspace;

static workspace lay_out(const sz_ear_filters *shape, double radius, sz_scratch *scratch)
{
    workspace w = {.size = 4 * sz_power_of_two(shape->taps)};
    w.bins = (int)ceil(SZ_EAR_FILTERS_FLAT * w.size) + 1;
    w.terms = sz_sphere_terms(2 * M_PI * radius * w.bins / w.size, 0);
    w.modes = SZ_TAKE(scratch, double complex, (size_t)w.bins *w.terms);
    w.spectrum = SZ_TAKE(scratch, double complex, w.size *SZ_EAR_PHASES / 2 + 1);
    w.signal = SZ_TAKE(scratch, double, w.size *SZ_EAR_PHASES);
    w.matrix = SZ_TAKE(scratch, double, (size_t)shape->taps * shape->taps);
    w.sides = SZ_TAKE(scratch, double, DELAYS * shape->taps);
    return w;
}

static bool factor(const workspace *w, int taps)
{
    for (int lag = 0; lag < taps; lag++) {
        double sum = lag ? 1 : 1 + loading * w->size;
        for (int k = 1; k < w->bins; k++)
            sum += 2 * cos(2 * M_PI * k * lag / w->size);
        for (int i = 0; i + lag < taps; i++)
            w->matrix[i * taps + i + lag] = sum;
    }
    return LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', taps, w->matrix, taps) == 0;
}

static bool fit_angle(const workspace *w, sz_ear_filters *filters, int angle)
{
    const int size = w->size * SZ_EAR_PHASES, taps = filters->taps;
    const double spaced = M_SQRT2 * (2.0 * angle / filters->angles - 1);
    double weights[SZ_MAX_SPHERE_TERMS];
    sz_legendre_weights(spaced * sqrt(1 - spaced * spaced / 4), w->terms, weights);
    memset(w->spectrum, 0, (size / 2 + 1) * sizeof *w->spectrum);
    for (int k = 0; k < w->bins; k++)
        for (int n = 0; n < w->terms; n++)
            w->spectrum[k] += weights[n] * w->modes[k * w->terms + n];
    if (!sz_ifft(size, w->spectrum, w->signal))
        return false;
    for (int delay = 0; delay < DELAYS; delay++)
        for (int n = 0; n < taps; n++)
            w->sides[delay * taps + n] =
                w->signal[((n - filters->lead) * SZ_EAR_PHASES - delay) & (size - 1)];
    LAPACKE_dpotrs_work(LAPACK_COL_MAJOR, 'L', taps, DELAYS, w->matrix, taps, w->sides, taps);
    for (int i = 0; i < DELAYS * taps; i++)
        filters->filter[(size_t)angle * DELAYS * taps + i] = (float)w->sides[i];
    return true;
}

static void *make(const void *context, const double key[3], size_t *bytes)
{
    (void)context;
    const double radius = key[0];
    const sz_ear_filters shape = shape_for(radius);
    sz_scratch scratch = {0};
    lay_out(&shape, radius, &scratch);
    char *memory = sz_alloc(scratch.used, 1);
    *bytes = sz_ear_filters_bytes(radius);
    sz_ear_filters *filters = sz_alloc(*bytes, 1);
    bool ok = memory && filters;
    if (ok) {
        *filters = shape;
        const workspace w = lay_out(&shape, radius, &SZ_SCRATCH_IN(memory));
        for (int k = 0; k < w.bins; k++)
            sz_sphere_plane_modes(2 * M_PI * radius * k / w.size, w.terms, w.modes + k * w.terms);
        ok = factor(&w, shape.taps);
        for (int angle = 0; angle <= shape.angles && ok; angle++)
            ok = fit_angle(&w, filters, angle);
    }
    free(memory);
    if (ok)
        return filters;
    free(filters);
    return NULL;
}

const sz_ear_filters *sz_ear_filters_get(sz_cache *cache, double radius_samples)
{
    return sz_cache_get(cache, make, NULL, (double[3]){radius_samples});
}
