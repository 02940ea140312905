#include "dsp/room/wave.h"

#include "dsp/base/complex.h"
#include "dsp/base/memory.h"
#include "dsp/room/kernel.h"
#include "dsp/room/sphere.h"

typedef struct {
    double nearness, cosine;
} incidence;

static incidence incidence_at(sz_point source, const sz_receiver *receiver)
{
    const sz_point path = sz_subtract(source, sz_receiver_centre(receiver));
    const double radius = sz_head_radius(receiver), r = fmax(sqrt(sz_dot(path, path)), 1e-9);
    return (incidence){fmin(radius / r, SZ_MAX_NEARNESS),
                       fmax(-1, fmin(sz_dot(path, receiver->ear) / (r * radius), 1))};
}

/* A source within a head would be heard without bound. */
static double gain_of(sz_arrival arrival, const sz_receiver *receiver)
{
    const double r = sz_path_length(arrival.source, sz_receiver_centre(receiver));
    return arrival.gain * fmin(1, r * SZ_MAX_NEARNESS / sz_head_radius(receiver));
}

double complex sz_arrival_at(sz_arrival arrival, const sz_receiver *receiver, double speed_of_sound,
                             double hz)
{
    const double complex delay = sz_delay_phasor(hz, arrival.delay_s);
    if (!sz_is_ear(receiver) || arrival.unscattered)
        return arrival.gain * delay;
    const incidence from = incidence_at(arrival.source, receiver);
    const double ka = 2 * M_PI * hz / speed_of_sound * sz_head_radius(receiver);
    return gain_of(arrival, receiver) * delay * sz_sphere_at(ka, from.nearness, from.cosine);
}

/* With this much ka from one node to the next, interpolation is within about 1e-6. A source by the
 * ear needs more terms than doubles hold at low ka, so its series is not smooth there. */
static bool is_sparse(double ka_per_bin, double nearness)
{
    return ka_per_bin * SZ_ROOM_BLOCK <= 0.16 && nearness <= 0.5;
}

/* Of terms. */
static int blocks_in(int bins, bool sparse)
{
    const int each = SZ_ROOM_BLOCK * (sparse ? SZ_SPARSE_BLOCKS : 1);
    return (bins + each - 1) / each;
}

static int bin_at(int block, int lane, bool sparse)
{
    return sparse ? (block * SZ_SPARSE_BLOCKS + lane - SZ_NODES_BEFORE) * SZ_ROOM_BLOCK
                  : block * SZ_ROOM_BLOCK + lane;
}

static size_t series_bytes(int blocks, int terms)
{
    return sizeof(sz_sphere_series) + (size_t)blocks * terms * sizeof(sz_sphere_term);
}

size_t sz_arrival_cache_bytes(double top_ka, int bins)
{
    return series_bytes(blocks_in(bins, false) + blocks_in(bins, true),
                        sz_sphere_terms(top_ka + 3, SZ_MAX_NEARNESS));
}

/* The recurrence for g_n(kr) of sphere.c, scaled by |b_n| so that floats hold every term. */
static void fill_lane(sz_sphere_term *term, int terms, int lane, double ka)
{
    double complex b[SZ_MAX_SPHERE_TERMS];
    ka = fmax(ka, 1e-3);
    sz_sphere_modes(ka, terms, b);
    double size = 1, size_before = 1;
    for (int n = 0; n < terms && b[n] != 0; n++) {
        const double next = sqrt(sz_energy(b[n]));
        term[n].rise[lane] = (float)(n ? (2 * n - 1) / ka * next / size : next);
        term[n].fall[lane] = (float)fmax(next / size_before, 1e-20);
        term[n].re[lane] = (float)(creal(b[n]) / next);
        term[n].im[lane] = (float)(cimag(b[n]) / next);
        size_before = size;
        size = next;
    }
}

static float lagrange(int node, double between)
{
    double weight = 1;
    for (int other = 0; other < SZ_SPARSE_NODES; other++)
        if (other != node)
            weight *= (SZ_NODES_BEFORE + between - other) / (node - other);
    return (float)weight;
}

/* The key is ka at the first bin past 0 Hz, the number of blocks, and whether it is sparse. */
static void *make_series(const void *context, const double key[3], size_t *bytes)
{
    (void)context;
    const int blocks = (int)key[1];
    const bool sparse = key[2] != 0;
    const int terms =
        sz_sphere_terms(key[0] * bin_at(blocks - 1, SZ_ROOM_BLOCK, sparse), SZ_MAX_NEARNESS);
    *bytes = series_bytes(blocks, terms);
    sz_sphere_series *series = sz_alloc(*bytes, 1);
    if (!series)
        return NULL;
    series->terms = terms;
    series->sparse = sparse;
    for (int node = 0; node < SZ_SPARSE_NODES; node++)
        for (int lane = 0; lane < SZ_ROOM_BLOCK; lane++)
            series->lagrange[node][lane] = lagrange(node, (double)lane / SZ_ROOM_BLOCK);
    for (int block = 0; block < blocks; block++) {
        sz_sphere_term *term = series->term + (size_t)block * terms;
        term->far_terms = sz_sphere_terms(key[0] * bin_at(block, SZ_ROOM_BLOCK, sparse), 0);
        term->ka = (int)ceil(key[0] * bin_at(block, SZ_ROOM_BLOCK, sparse));
        for (int lane = 0; lane < SZ_ROOM_BLOCK; lane++)
            fill_lane(term, terms, lane, key[0] * bin_at(block, lane, sparse));
    }
    return series;
}

bool sz_arrival_add(sz_arrival arrival, const sz_receiver *receiver, double speed_of_sound,
                    double step_hz, int bins, sz_cache *cache, double *re, double *im)
{
    const double complex turn = sz_delay_phasor(step_hz, arrival.delay_s);
    if (!sz_is_ear(receiver) || arrival.unscattered) {
        double complex value = arrival.gain;
        for (int k = 0; k < bins; k++, value = sz_product(value, turn)) {
            re[k] += creal(value);
            im[k] += cimag(value);
        }
        return true;
    }
    const double ka_per_bin = 2 * M_PI * step_hz / speed_of_sound * sz_head_radius(receiver);
    const incidence from = incidence_at(arrival.source, receiver);
    const bool sparse = is_sparse(ka_per_bin, from.nearness);
    const int blocks = blocks_in(bins, sparse);
    const sz_sphere_series *series =
        sz_cache_get(cache, make_series, NULL, (double[3]){ka_per_bin, blocks, sparse});
    if (!series)
        return false;
    double weights[SZ_MAX_SPHERE_TERMS];
    const sz_sphere_wave wave = {.weights = weights,
                                 .nearness = (float)from.nearness,
                                 .near_terms = sz_sphere_terms(0, from.nearness),
                                 .gain = gain_of(arrival, receiver),
                                 .turn = turn};
    const sz_sphere_term *top = &series->term[(size_t)(blocks - 1) * series->terms];
    const int terms = sz_max(top->far_terms, top->ka + wave.near_terms);
    sz_legendre_weights(from.cosine, sz_min(terms, series->terms), weights);
    sz_room_kernel_best()->add_series(series, &wave, bins, re, im);
    return true;
}
