#include "dsp/convolve/partitioning.h"

#include <stdbool.h>

#include "dsp/base/maths.h"

enum {
    MIN_BINS = 32,
    MAX_TAIL_BINS = 4096, /* a longer block would give a swap too much to catch up on */
};

/* Costs are in complex multiply-adds whose filter is in the cache. They were fitted to timings of
 * some forty partitionings, and only have to rank partitionings, not predict their time. */
static const double transform_cost = 1.2; /* for each bin and each factor of two */
static const double level_cost = 2;       /* for each frame: storing it and mixing it */
/* A larger bank streams from main memory, and pushes each level's own arrays out there too. */
static const double cache_bytes = 3 << 20;
static const double streaming_factor = 2.5;
static const double level_arrays = 4; /* as much traffic as this many more multiply-adds */
/* A single level has nothing to catch up on at a swap, which is worth this much more work. */
static const double uniform_favour = 1.25;

/* Catching up takes about as long as reading the bank twice. It is given `usual_s`, but less where
 * the bank goes by at the easy rate, and more where it would pass the hard one. In bytes a second.
 */
static const double usual_s = 0.008, easy_rate = 1e9, hard_rate = 4e9;

sz_partitioning sz_partitioning_with(int taps, int period, const int *periods, int count)
{
    sz_partitioning partitioning = {.period = period};
    for (int first = 0; first < taps; partitioning.level_count++) {
        const int index = partitioning.level_count, hop = periods[index] * period;
        const int end =
            index + 1 < count ? sz_min(taps, 2 * (periods[index + 1] - 1) * period) : taps;
        partitioning.level[index] = (sz_level_shape){
            .periods = periods[index],
            .hop = hop,
            .bins = sz_max(MIN_BINS, sz_power_of_two(hop)),
            .first_tap = first,
            .end_tap = end,
            .partitions = (end - first + hop - 1) / hop,
        };
        first = end;
    }
    return partitioning;
}

/* For each frame of each output. */
static double cost(const sz_partitioning *partitioning, int inputs, int outputs)
{
    const int taps = partitioning->level[partitioning->level_count - 1].end_tap;
    const bool streams = 2.0 * sizeof(float) * inputs * outputs * taps > cache_bytes;
    double total = 0;
    for (int index = 0; index < partitioning->level_count; index++) {
        const sz_level_shape *level = &partitioning->level[index];
        const double products = (double)inputs * level->partitions;
        const double per_bin = (streams ? (products + level_arrays) * streaming_factor : products) +
                               transform_cost * __builtin_ctz(level->bins);
        total += per_bin * level->bins / level->hop + level_cost;
    }
    return partitioning->level_count == 1 ? total / uniform_favour : total;
}

sz_partitioning sz_partitioning_choose(int inputs, int outputs, int taps, int period)
{
    /* Each tail's hop is the most whole periods that fit a power of two. */
    int sizes[16], size_count = 0;
    for (int bins = sz_power_of_two(2 * period); bins <= MAX_TAIL_BINS; bins *= 2)
        sizes[size_count++] = bins / period;

    sz_partitioning best = sz_partitioning_with(taps, period, (const int[]){1}, 1);
    double least = cost(&best, inputs, outputs);
    for (unsigned subset = 1; subset < 1U << size_count; subset++) {
        if (__builtin_popcount(subset) >= SZ_MAX_LEVELS)
            continue;
        int periods[SZ_MAX_LEVELS] = {1}, count = 1;
        for (unsigned left = subset; left; left &= left - 1)
            periods[count++] = sizes[__builtin_ctz(left)];
        const sz_partitioning partitioning = sz_partitioning_with(taps, period, periods, count);
        const double estimate = cost(&partitioning, inputs, outputs);
        if (estimate < least) {
            best = partitioning;
            least = estimate;
        }
    }
    return best;
}

int sz_partitioning_free_wait(const sz_partitioning *partitioning)
{
    return 2 * (partitioning->level[partitioning->level_count - 1].periods - 1);
}

int sz_partitioning_swap_wait(const sz_partitioning *partitioning, int filters, double rate)
{
    const sz_level_shape *last = &partitioning->level[partitioning->level_count - 1];
    const double bytes = 2.0 * sizeof(float) * filters * last->end_tap;
    const double seconds = fmax(fmin(usual_s, bytes / easy_rate), bytes / hard_rate);
    /* The period in which the fade starts does its share. */
    const int periods = (int)lround(seconds * rate / partitioning->period);
    return sz_min(sz_max(periods - 1, 0), sz_partitioning_free_wait(partitioning));
}
