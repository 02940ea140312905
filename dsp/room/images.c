/* Summing every image in every bin would cost images x bins. Instead each image is laid into an
 * impulse response as a fractional delay, and one FFT gives all the bins. */
#include "dsp/room/images.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/complex.h"
#include "dsp/base/fft.h"
#include "dsp/base/memory.h"
#include "dsp/base/wide.h"
#include "dsp/room/box.h"
#include "dsp/room/ear_filters.h"
#include "dsp/room/sphere.h"

enum {
    CELLS = 2 * SZ_MAX_ORDER + 1, /* mirrored rooms along one axis */
    TAPS = 64,                    /* of a fractional delay */
    PHASES = 128,                 /* tabulated fractions; others lie between two of them */
    BATCH = 512,
    LANES = 8,
};

#define KAISER_BETA 8.6
#define FLAT_UP_TO 0.45 /* of the rate, for those taps and that window */

struct sz_images {
    float delay[PHASES + 1][TAPS];
    sz_point size, origin;
    double speed_of_sound, lowest_octave;
    int order, octaves;
    double reflected[SZ_MAX_OCTAVES][3][CELLS]; /* the gain of an axis's walls, for each cell */
};

/* Some of the images, padded with silent ones to a multiple of LANES. */
typedef struct {
    int count;
    double distance[BATCH], gain[BATCH];
} batch;

typedef void (*batch_user)(const sz_images *images, const batch *some, void *context);

static double bessel_i0(double x)
{
    double sum = 1, term = 1;
    for (int n = 1; term > 1e-9 * sum; n++) {
        term *= x * x / (4 * n * n);
        sum += term;
    }
    return sum;
}

/* Windowed sincs. The later fractions mirror the earlier ones. */
static void tabulate_delays(sz_images *images)
{
    const double centre = bessel_i0(KAISER_BETA);
    for (int phase = 0; phase <= PHASES / 2; phase++)
        for (int tap = 0; tap < TAPS; tap++) {
            const double t = tap + 1 - TAPS / 2.0 - (double)phase / PHASES, edge = 2 * t / TAPS;
            const double window = bessel_i0(KAISER_BETA * sqrt(1 - edge * edge)) / centre;
            const double value = t == 0 ? 1 : window * sin(M_PI * t) / (M_PI * t);
            images->delay[phase][tap] = images->delay[PHASES - phase][TAPS - 1 - tap] =
                (float)value;
        }
}

sz_images *sz_images_new(const sz_room_settings *settings)
{
    sz_images *images = sz_alloc(1, sizeof *images);
    if (!images)
        return NULL;
    const sz_absorption absorption = sz_box_absorption(settings);
    images->size = settings->size;
    images->origin = settings->origin;
    images->speed_of_sound = settings->speed_of_sound;
    images->lowest_octave = settings->lowest_octave;
    images->order = settings->order;
    images->octaves = absorption.octaves;
    for (int octave = 0; octave < absorption.octaves; octave++)
        for (int axis = 0; axis < 3; axis++) {
            const double wall[2] = {sqrt(1 - absorption.alpha[2 * axis][octave]),
                                    sqrt(1 - absorption.alpha[2 * axis + 1][octave])};
            double *gain = images->reflected[octave][axis] + SZ_MAX_ORDER;
            gain[0] = 1;
            for (int n = 1; n <= images->order; n++) {
                gain[n] = gain[n - 1] * wall[n % 2];
                gain[-n] = gain[1 - n] * wall[1 - n % 2];
            }
        }
    tabulate_delays(images);
    return images;
}

double sz_images_seconds(const sz_room_settings *settings)
{
    /* An image in cell n is at most (|n| + 1) sides off along that axis. */
    const double side = fmax(settings->size.x, fmax(settings->size.y, settings->size.z));
    return settings->order ? (settings->order + 1) * side / settings->speed_of_sound : 0;
}

/* Takes squared distances and the walls' gains, and adds the spreading. */
static void hand_over(const sz_images *images, batch *some, batch_user use, void *context)
{
    for (; some->count % LANES; some->count++) {
        some->distance[some->count] = 1;
        some->gain[some->count] = 0;
    }
    for (ptrdiff_t block = 0; block < some->count; block += LANES)
        for (ptrdiff_t lane = 0; lane < LANES; lane++) {
            const double r = sqrt(some->distance[block + lane]);
            some->distance[block + lane] = r;
            some->gain[block + lane] /= 4 * M_PI * r;
        }
    use(images, some, context);
    some->count = 0;
}

static void each_image(const sz_images *images, sz_point source, const sz_receiver *receiver,
                       int octave, batch_user use, void *context)
{
    const int order = images->order, zero = SZ_MAX_ORDER;
    double squared[3][CELLS];
    for (int axis = 0; axis < 3; axis++) {
        const double side = sz_coordinate(images->size, axis);
        const double from = sz_coordinate(sz_add(source, images->origin), axis);
        const double to = sz_coordinate(sz_add(receiver->position, images->origin), axis);
        for (int n = -order; n <= order; n++) {
            const double offset = n * side + (n % 2 ? side - from : from) - to;
            squared[axis][zero + n] = offset * offset;
        }
    }
    const double(*gain)[CELLS] = images->reflected[octave];
    const double least = SZ_MIN_DISTANCE * SZ_MIN_DISTANCE;
    batch some;
    some.count = 0;
    for (int x = -order; x <= order; x++)
        for (int y = abs(x) - order; y <= order - abs(x); y++) {
            const int left = order - abs(x) - abs(y);
            if (some.count + 2 * left + 1 > BATCH)
                hand_over(images, &some, use, context);
            const double across = squared[0][zero + x] + squared[1][zero + y];
            const double walls = gain[0][zero + x] * gain[1][zero + y];
            for (int z = zero - left; z <= zero + left; z++) {
                const double whole = across + squared[2][z];
                some.distance[some.count] = whole > least ? whole : least;
                some.gain[some.count++] = walls * gain[2][z];
            }
            if (left == order && receiver->part == SZ_REVERBERANT_SOUND)
                some.gain[some.count - 1 - order] = 0;
        }
    hand_over(images, &some, use, context);
}

/* An impulse response that wraps round, which samples the spectrum exactly however late an image
 * is. More samples follow it, to be folded back. */
typedef struct {
    float *samples;
    int size;
    double samples_per_metre;
} train;

SZ_INLINE void add_delay(float *restrict to, const float *restrict early,
                         const float *restrict late, float early_gain, float late_gain)
{
    for (int tap = 0; tap < TAPS; tap++)
        to[tap] += early_gain * early[tap] + late_gain * late[tap];
}

SZ_INLINE void lay(const sz_images *images, const batch *some, const train *t)
{
    for (int i = 0; i < some->count; i++) {
        /* Gains this small would become denormal floats, which are slow. */
        if (some->gain[i] < 1e-15)
            continue;
        const double position = some->distance[i] * t->samples_per_metre * PHASES;
        const long long whole = (long long)position;
        const double late = (position - (double)whole) * some->gain[i];
        const int phase = (int)(whole % PHASES);
        add_delay(t->samples + ((whole / PHASES + 1 - TAPS / 2) & (t->size - 1)),
                  images->delay[phase], images->delay[phase + 1], (float)(some->gain[i] - late),
                  (float)late);
    }
}

static void lay_plain(const sz_images *images, const batch *some, void *context)
{
    lay(images, some, context);
}

SZ_WIDE void lay_wide(const sz_images *images, const batch *some, void *context)
{
    lay(images, some, context);
}

static int reflection_blocks(int order)
{
    const int count = (2 * order + 1) * (2 * order * (order + 1) + 3) / 3 - 1;
    return count / SZ_ROOM_BLOCK + 1;
}

size_t sz_images_cache_bytes(const sz_room_settings *settings)
{
    return sizeof(sz_image_block) * reflection_blocks(settings->order) *
           sz_box_absorption(settings).octaves;
}

/* Calls `use` with the cell of each image but the source itself, and the walls' gain for it. */
static void each_reflection(const sz_images *images, int octave,
                            void (*use)(const int cell[3], double gain, void *context),
                            void *context)
{
    const double(*gain)[CELLS] = images->reflected[octave];
    const int order = images->order, zero = SZ_MAX_ORDER;
    for (int x = -order; x <= order; x++)
        for (int y = abs(x) - order; y <= order - abs(x); y++)
            for (int z = abs(x) + abs(y) - order; z <= order - abs(x) - abs(y); z++)
                if (x || y || z)
                    use((int[]){x, y, z},
                        gain[0][zero + x] * gain[1][zero + y] * gain[2][zero + z] / (4 * M_PI),
                        context);
}

typedef struct {
    sz_point size;
    sz_image_block *blocks;
    int block_count, count;
} listing;

/* Neighbours go to different blocks: their responses overlap, and each would wait for the last. */
static void list_reflection(const int cell[3], double gain, void *context)
{
    listing *list = context;
    sz_image_block *block = &list->blocks[list->count % list->block_count];
    const int i = list->count++ / list->block_count;
    for (int axis = 0; axis < 3; axis++) {
        const int mirrored = cell[axis] & 1;
        block->base[axis][i] = (float)((cell[axis] + mirrored) * sz_coordinate(list->size, axis));
        block->sign[axis][i] = mirrored ? -1 : 1;
    }
    block->gain[i] = gain < 1e-15 ? 0 : (float)gain;
}

/* The key is the octave. Silent images at the box's corner fill the blocks. */
static void *make_reflections(const void *context, const double key[3], size_t *bytes)
{
    const sz_images *images = context;
    *bytes = sizeof(sz_image_block) * reflection_blocks(images->order);
    listing list = {images->size, sz_alloc(*bytes, 1), reflection_blocks(images->order), 0};
    if (list.blocks)
        each_reflection(images, (int)key[0], list_reflection, &list);
    return list.blocks;
}

/* Returns the length of each image's response, or 0 when out of memory. */
static int lay_at_ear(const sz_images *images, sz_cache *cache, sz_point source,
                      const sz_receiver *receiver, int octave, const train *t)
{
    const double radius = sz_head_radius(receiver);
    const sz_ear_filters *filters = sz_ear_filters_get(cache, radius * t->samples_per_metre);
    const sz_image_block *blocks =
        sz_cache_get(cache, make_reflections, images, (double[3]){octave});
    if (!filters || !blocks)
        return 0;
    sz_ear_view view = {.samples_per_metre = (float)t->samples_per_metre};
    for (int axis = 0; axis < 3; axis++) {
        const double origin = sz_coordinate(images->origin, axis);
        view.source[axis] = (float)(origin + sz_coordinate(source, axis));
        view.centre[axis] = (float)(origin + sz_coordinate(sz_receiver_centre(receiver), axis));
        view.ear[axis] = (float)(sz_coordinate(receiver->ear, axis) / radius);
    }
    memset(t->samples, 0, (size_t)(t->size + filters->taps) * sizeof *t->samples);
    sz_room_kernel_best()->lay_images(blocks, reflection_blocks(images->order), &view, filters,
                                      t->samples, t->size);
    return filters->taps;
}

static int lay_at_point(const sz_images *images, sz_point source, const sz_receiver *receiver,
                        int octave, train *t)
{
    memset(t->samples, 0, (size_t)(t->size + TAPS) * sizeof *t->samples);
    each_image(images, source, receiver, octave, sz_runs_wide() ? lay_wide : lay_plain, t);
    return TAPS;
}

static size_t train_bytes(int fft_size)
{
    return (size_t)(sz_max(fft_size, TAPS) + SZ_MAX_EAR_TAPS) * sizeof(float);
}

size_t sz_images_work_bytes(int fft_size)
{
    return train_bytes(fft_size) + (size_t)(fft_size / 2 + 1) * sizeof(float complex);
}

static void unpack(const float *restrict pairs, int bins, double *restrict re, double *restrict im)
{
    ptrdiff_t k = 0;
    for (; k + LANES <= bins; k += LANES)
        for (ptrdiff_t lane = 0; lane < LANES; lane++) {
            re[k + lane] = pairs[2 * (k + lane)];
            im[k + lane] = pairs[2 * (k + lane) + 1];
        }
    for (; k < bins; k++) {
        re[k] = pairs[2 * k];
        im[k] = pairs[2 * k + 1];
    }
}

bool sz_images_spectrum(const sz_images *images, sz_cache *cache, sz_point source,
                        const sz_receiver *receiver, double rate, int fft_size, int bins,
                        void *work, double *re, double *im)
{
    float complex *spectrum = (float complex *)((char *)work + train_bytes(fft_size));
    const double step_hz = rate / fft_size;
    const bool ear = sz_is_ear(receiver);
    const double flat = ear ? SZ_EAR_FILTERS_FLAT : FLAT_UP_TO;
    for (int octave = 0; octave < images->octaves; octave++) {
        const double centre = images->lowest_octave * (1 << octave) / step_hz;
        const int first = octave == 0 ? 0 : (int)fmin(centre / 2 + 1, bins);
        const int end = octave == images->octaves - 1 ? bins : (int)fmin(2 * centre + 1, bins);
        if (first >= end)
            continue;
        /* Where only low bins are wanted, a shorter FFT at a lower rate has the same ones. */
        train t = {.samples = work, .size = fft_size};
        while (t.size > TAPS && flat * t.size / 2 >= end)
            t.size /= 2;
        t.samples_per_metre = step_hz * t.size / images->speed_of_sound;
        const int taps = ear ? lay_at_ear(images, cache, source, receiver, octave, &t)
                             : lay_at_point(images, source, receiver, octave, &t);
        for (int tap = 0; tap < taps; tap++)
            t.samples[tap & (t.size - 1)] += t.samples[t.size + tap];
        if (!taps || !sz_fftf(t.size, t.samples, spectrum))
            return false;

        /* Between two centres the octave below is in place, and fades into this one. */
        const int peak = octave == 0 ? 0 : (int)fmin(centre + 1, end);
        for (int k = first; k < peak; k++) {
            const double weight = 2 * k / centre - 1;
            re[k] += weight * (crealf(spectrum[k]) - re[k]);
            im[k] += weight * (cimagf(spectrum[k]) - im[k]);
        }
        unpack((const float *)(spectrum + peak), end - peak, re + peak, im + peak);
    }
    return true;
}

typedef struct {
    double turns_per_metre;
    double re[LANES], im[LANES];
} phasor_sum;

/* Series for a quarter of the angle, doubled twice: within 1e-8, and all in vector lanes. */
SZ_INLINE void add_phasors(const batch *restrict some, phasor_sum *restrict sum)
{
    for (ptrdiff_t block = 0; block < some->count; block += LANES)
        for (ptrdiff_t lane = 0; lane < LANES; lane++) {
            const double turns = some->distance[block + lane] * sum->turns_per_metre;
            const double a = (turns - (int)(turns + 0.5)) * (M_PI / 2), a2 = a * a;
            const double s =
                a * (1 + a2 * (-1 / 6. + a2 * (1 / 120. + a2 * (-1 / 5040. + a2 * (1 / 362880.)))));
            const double c2 = 1 - 2 * s * s, s2 = 2 * s * sqrt(1 - s * s);
            sum->re[lane] += some->gain[block + lane] * (1 - 2 * s2 * s2);
            sum->im[lane] -= some->gain[block + lane] * 2 * s2 * c2;
        }
}

static void add_phasors_plain(const sz_images *images, const batch *some, void *context)
{
    (void)images;
    add_phasors(some, context);
}

SZ_WIDE void add_phasors_wide(const sz_images *images, const batch *some, void *context)
{
    (void)images;
    add_phasors(some, context);
}

typedef struct {
    const sz_images *images;
    sz_point source, centre, ear; /* from the box's corner, and of length 1 */
    double hz;
    int terms;
    double complex modes[SZ_MAX_SPHERE_TERMS], sum;
} ear_sum;

static void add_reflection(const int cell[3], double gain, void *context)
{
    ear_sum *at = context;
    double squared = 0, along = 0;
    for (int axis = 0; axis < 3; axis++) {
        const double side = sz_coordinate(at->images->size, axis);
        const double from = sz_coordinate(at->source, axis);
        const double offset = cell[axis] * side + (cell[axis] % 2 ? side - from : from) -
                              sz_coordinate(at->centre, axis);
        squared += offset * offset;
        along += offset * sz_coordinate(at->ear, axis);
    }
    const double r = fmax(sqrt(squared), SZ_MIN_DISTANCE);
    at->sum += gain / r *
               sz_product(sz_delay_phasor(at->hz, r / at->images->speed_of_sound),
                          sz_sphere_plane_sum(at->modes, at->terms, along / r));
}

static double complex reflections_at_ear(const sz_images *images, sz_point source,
                                         const sz_receiver *receiver, int octave, double hz)
{
    const double radius = sz_head_radius(receiver);
    const double ka = 2 * M_PI * hz / images->speed_of_sound * radius;
    ear_sum at = {.images = images,
                  .source = sz_add(source, images->origin),
                  .centre = sz_add(sz_receiver_centre(receiver), images->origin),
                  .ear = sz_scaled(receiver->ear, 1 / radius),
                  .hz = hz,
                  .terms = sz_sphere_terms(ka, 0)};
    sz_sphere_plane_modes(ka, at.terms, at.modes);
    each_reflection(images, octave, add_reflection, &at);
    return at.sum;
}

double complex sz_images_at(const sz_images *images, sz_point source, const sz_receiver *receiver,
                            double hz)
{
    double complex h = 0;
    for (int octave = 0; octave < images->octaves; octave++) {
        const double weight = sz_octave_weight(images->lowest_octave, images->octaves, octave, hz);
        if (weight == 0)
            continue;
        if (sz_is_ear(receiver)) {
            h += weight * reflections_at_ear(images, source, receiver, octave, hz);
            continue;
        }
        phasor_sum sum = {.turns_per_metre = hz / images->speed_of_sound};
        each_image(images, source, receiver, octave,
                   sz_runs_wide() ? add_phasors_wide : add_phasors_plain, &sum);
        for (int lane = 0; lane < LANES; lane++)
            h += weight * (sum.re[lane] + I * sum.im[lane]);
    }
    return h;
}
