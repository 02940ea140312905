/* The whole audio path against zita-convolver and BruteFIR. Arguments choose rows, from 1. */
#include <stdio.h>

#include "dsp/base/cpu.h"
#include "dsp/base/maths.h"
#include "dsp/base/memory.h"
#include "dsp/base/random.h"
#include "dsp/convolve/lanes/kernel.h"
#include "dsp/convolve/partitioning.h"
#include "tools/bench/audio/workload.h"
#include "tools/bench/timing.h"
#include "tools/capacity/rehearsal.h"

enum {
    ROUNDS = 21,
    REFILL_PERIODS = 8, /* untimed, after the others have had the cache */
};

static const struct {
    workload work;
    double goal; /* the most of zita-convolver's time */
} rows[] = {
    {{2, 39, 2048, 128}, 0.4},  {{2, 39, 2048, 64}, 0.4},   {{4, 64, 4096, 128}, 0.4},
    {{2, 39, 16384, 128}, 0.6}, {{2, 39, 49152, 128}, 0.6},
};

/* One way of running the path. The first is the one that the others are set against. */
typedef struct {
    const char *name;
    unsigned cpu_flags;
    sz_strain strain;
    bool half_off;
    sz_filters *filters;
    sz_rehearsal *rehearsal;
    double loads[ROUNDS];
    double *callbacks; /* [round][period] */
} runner;

static sz_filters *noise_filters(const workload *work, bool half_off)
{
    sz_filters *filters = sz_filters_new(work->inputs, work->outputs, work->taps);
    sz_random random = {7};
    for (int input = 0; filters && input < work->inputs; input++)
        for (int output = 0; output < work->outputs; output++) {
            filters->on[input][output] = !half_off || output < work->outputs / 2;
            for (int tap = 0; filters->on[input][output] && tap < work->taps; tap++)
                sz_filter(filters, input, output)[tap] =
                    (float)(sz_random_uniform(&random, -1, 1) / sqrt(work->taps));
        }
    return filters;
}

static sz_status start_runner(runner *run, const workload *work, sz_error *error)
{
    const sz_path_shape shape = {work->inputs, work->outputs,  work->taps, work->period,
                                 RATE,         run->cpu_flags, 0};
    run->filters = noise_filters(work, run->half_off);
    run->callbacks = sz_alloc(ROUNDS * RUN_FRAMES / work->period, sizeof(double));
    return run->filters && run->callbacks
               ? sz_rehearsal_new(&shape, run->filters, run->strain, &run->rehearsal, error)
               : sz_out_of_memory(error);
}

/* The median of the rounds' own ratios, which a slow spell of the machine barely moves. */
static double median_ratio(const double *loads, const double *others)
{
    double ratios[ROUNDS];
    for (int round = 0; round < ROUNDS; round++)
        ratios[round] = loads[round] / (others ? others[round] : 1);
    return sz_median(ratios, ROUNDS);
}

/* The slowest period of the schedule, each taken at its median over the rounds. Unlike a
 * percentile, this leaves out interrupts and whatever else the machine does to a callback. */
static double slowest_period(const double *callbacks, int periods)
{
    double slowest = 0;
    for (int period = 0; period < periods; period++) {
        double seconds[ROUNDS];
        for (int round = 0; round < ROUNDS; round++)
            seconds[round] = callbacks[round * periods +
                                       (period + round * (periods - REFILL_PERIODS)) % periods];
        slowest = fmax(slowest, sz_median(seconds, ROUNDS));
    }
    return slowest;
}

static void print_runner(runner *run, const runner *steady, const double *zita_loads, int period)
{
    const int count = ROUNDS * RUN_FRAMES / period;
    double mean = 0;
    for (int index = 0; index < count; index++)
        mean += run->callbacks[index] / count;
    const double slowest = slowest_period(run->callbacks, count / ROUNDS);
    printf("  %-28s %8.2f %% %8.2f %10.2f %13.2f %12.2f\n", run->name,
           100 * median_ratio(run->loads, NULL), median_ratio(run->loads, zita_loads),
           median_ratio(run->loads, steady->loads), slowest / mean,
           sz_percentile(run->callbacks, count, 0.999) / mean);
}

/* What the products alone would take: every multiply-add, and every filter read every other block.
 * The transforms, the limiter and the meters come on top of these. */
static void print_limits(const workload *work, double load)
{
    const sz_partitioning plan =
        sz_partitioning_choose(work->inputs, work->outputs, work->taps, work->period);
    const double filters = (double)work->inputs * work->outputs, bin_bytes = 2 * sizeof(float);
    double products = 0, read = 0, bank = 0;
    printf("  partitions:");
    for (int index = 0; index < plan.level_count; index++) {
        const sz_level_shape *level = &plan.level[index];
        const double bins = filters * level->bins, blocks = (double)RATE / level->hop;
        printf(" %d x %d,", level->partitions, level->hop);
        products += blocks * bins * level->partitions;
        read += blocks * bins * bin_bytes * (level->partitions + 1) / 2;
        bank += bins * bin_bytes * level->partitions;
    }
    printf(" a bank of %.1f MB\n", bank / 1e6);
    const double arithmetic = peak_multiply_adds(sz_cpu_flags());
    const double memory = peak_reading(sz_cpu_flags(), (size_t)bank);
    printf("  the products take %.0f %% of the peak arithmetic (%.1f G multiply-adds/s)\n"
           "  and %.0f %% of the peak reading of an array of that size (%.1f GB/s)\n",
           400 * products / load / arithmetic, arithmetic / 1e9, 100 * read / load / memory,
           memory / 1e9);
}

static void race(runner *runners, int count, zita *peer, double *zita_loads, int period)
{
    const int periods = RUN_FRAMES / period;
    for (int round = 0; round < ROUNDS; round++) {
        zita_loads[round] = zita_load(peer, period);
        for (runner *run = runners; run < runners + count; run++) {
            double *callbacks = run->callbacks + round * periods;
            sz_rehearsal_run(run->rehearsal, callbacks, REFILL_PERIODS);
            run->loads[round] =
                sz_rehearsal_run(run->rehearsal, callbacks, periods) * RATE / period;
        }
    }
}

static void print_brutefir(const sz_filters *filters, int period, const double *zita_loads)
{
    double load;
    sz_error error;
    if (brutefir_load(filters, period, &load, &error))
        printf("  BruteFIR was not timed: %s\n", error.text);
    else
        printf("  %-28s %8.2f %% %8.2f\n", "BruteFIR", 100 * load,
               load / median_ratio(zita_loads, NULL));
}

static sz_status run_row(const workload *work, double goal, sz_error *error)
{
    const unsigned flags = sz_cpu_flags();
    runner runners[] = {
        {.name = "soundzone", .cpu_flags = flags},
        {.name = "  crossfading", .cpu_flags = flags, .strain = {.crossfading = true}},
        {.name = "  swapping", .cpu_flags = flags, .strain = {.swapping = true}},
        {.name = "  limiting", .cpu_flags = flags, .strain = {.limiting = true}},
        {.name = "  half the inputs silent",
         .cpu_flags = flags,
         .strain = {.silent_inputs = work->inputs / 2}},
        {.name = "  half the outputs off", .cpu_flags = flags, .half_off = true},
        {.name = "  plain kernel", .cpu_flags = 0},
        {.name = "  AVX2 kernel", .cpu_flags = flags & SZ_CPU_AVX2},
    };
    const int count = SZ_COUNT(runners) - !(flags & SZ_CPU_AVX512);
    sz_filters *filters = noise_filters(work, false);
    zita *peer = NULL;
    zita_options options;
    sz_status status = filters ? zita_best(filters, work->period, &peer, &options, error)
                               : sz_out_of_memory(error);
    for (int index = 0; !status && index < count; index++)
        status = start_runner(&runners[index], work, error);
    if (!status) {
        double zita_loads[ROUNDS];
        race(runners, count, peer, zita_loads, work->period);
        printf("\n%d x %d x %5d taps, %3d frames  of a core  of zita  of steady  slowest/mean  "
               "99.9th/mean\n",
               work->inputs, work->outputs, work->taps, work->period);
        for (int index = 0; index < count; index++)
            print_runner(&runners[index], runners, zita_loads, work->period);
        printf("  %-28s %8.2f %%   (partitions up to %d, density %g, vector mode %s)\n",
               "zita-convolver", 100 * median_ratio(zita_loads, NULL), options.max_partition,
               options.density, options.vector_mode ? "on" : "off");
        printf("  %-28s %57.2f\n", "plain arithmetic, as long",
               steady_work_tail(flags, median_ratio(runners[0].loads, NULL) * work->period / RATE,
                                runners[0].callbacks, ROUNDS * RUN_FRAMES / work->period));
        print_brutefir(filters, work->period, zita_loads);
        print_limits(work, median_ratio(runners[0].loads, NULL));
        printf("  goals: %.1f of zita, 2.2 of steady while crossfading, 99.9th under 3 means\n",
               goal);
    }
    for (int index = 0; index < count; index++) {
        sz_rehearsal_free(runners[index].rehearsal);
        sz_filters_free(runners[index].filters);
        free(runners[index].callbacks);
    }
    zita_free(peer);
    sz_filters_free(filters);
    return status;
}

int main(int argc, char **argv)
{
    setvbuf(stdout, NULL, _IOLBF, 0);
    printf("Processor time at %d Hz, all threads counted. soundzone runs its %s kernel.\n", RATE,
           sz_kernel_best(sz_cpu_flags())->name);
    sz_error error;
    sz_status status = SZ_OK;
    for (int turn = 1; !status && turn <= (argc > 1 ? argc - 1 : SZ_COUNT(rows)); turn++) {
        const long row = argc > 1 ? strtol(argv[turn], NULL, 10) : turn;
        status = row >= 1 && row <= SZ_COUNT(rows)
                     ? run_row(&rows[row - 1].work, rows[row - 1].goal, &error)
                     : sz_refuse(&error, "name rows from 1 to %d", SZ_COUNT(rows));
    }
    if (status)
        fprintf(stderr, "%s\n", error.text);
    return (int)status;
}
