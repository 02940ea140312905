/* Gives zita-convolver its best chance. */
#include "dsp/base/maths.h"
#include "dsp/base/random.h"
#include "tools/bench/audio/workload.h"
#include "tools/bench/timing.h"

enum {
    MAX_PARTITION = 8192,
    MAX_PERIOD = 1024,
    TRIALS = 3
};

double zita_load(zita *peer, int period)
{
    float noise[MAX_PERIOD + SZ_MAX_ZONES];
    const float *inputs[SZ_MAX_ZONES];
    sz_random random = {1};
    for (int n = 0; n < MAX_PERIOD + SZ_MAX_ZONES; n++)
        noise[n] = (float)sz_random_uniform(&random, -0.05, 0.05);
    for (int input = 0; input < SZ_MAX_ZONES; input++)
        inputs[input] = noise + input;
    const double start = sz_process_seconds();
    for (int frame = 0; frame < RUN_FRAMES; frame += period)
        zita_process(peer, inputs, NULL);
    return (sz_process_seconds() - start) * RATE / RUN_FRAMES;
}

/* An impulse must bring out the filters, whole and undelayed, or the race is not a fair one. */
static bool plays_filters(const sz_filters *filters, int period, zita_options options)
{
    static float played[SZ_MAX_SPEAKERS][MAX_PERIOD];
    const float silence[MAX_PERIOD] = {0}, impulse[MAX_PERIOD] = {1};
    const float *inputs[SZ_MAX_ZONES];
    float *outputs[SZ_MAX_SPEAKERS];
    for (int output = 0; output < filters->speakers; output++)
        outputs[output] = played[output];
    zita *peer = zita_new(filters, period, options);
    bool right = peer;
    for (int first = 0; right && first < filters->taps; first += period) {
        for (int input = 0; input < filters->inputs; input++)
            inputs[input] = first == 0 && input == 0 ? impulse : silence;
        zita_process(peer, inputs, outputs);
        for (int output = 0; output < filters->speakers; output++)
            for (int n = 0; n < period; n++)
                right &= fabsf(played[output][n] - sz_filter(filters, 0, output)[first + n]) < 1e-5;
    }
    zita_free(peer);
    return right;
}

static void try_options(const sz_filters *filters, int period, zita_options options,
                        zita_options *best, double *least)
{
    zita *peer = zita_new(filters, period, options);
    double load = INFINITY;
    /* One that is far behind gets no second run. */
    for (int trial = 0; peer && trial < TRIALS && (!trial || load < 1.5 * *least); trial++)
        load = fmin(load, zita_load(peer, period));
    zita_free(peer);
    if (load < *least) {
        *least = load;
        *best = options;
    }
}

sz_status zita_best(const sz_filters *filters, int period, zita **peer, zita_options *best,
                    sz_error *error)
{
    double least = INFINITY;
    *best = (zita_options){MAX_PARTITION, 1, true};
    /* The density steers how fast its partitions grow. Past half the taps no partition is used. */
    for (int size = sz_min(MAX_PARTITION, filters->taps / 2);
         size >= sz_max(period, filters->taps / 32); size /= 2) {
        try_options(filters, period, (zita_options){size, 1, true}, best, &least);
        try_options(filters, period, (zita_options){size, 0.1F, true}, best, &least);
    }
    try_options(filters, period, (zita_options){best->max_partition, best->density, false}, best,
                &least);
    if (!plays_filters(filters, period, *best))
        return sz_fail(error, "zita-convolver does not play the filters that it was given");
    *peer = zita_new(filters, period, *best);
    return *peer ? SZ_OK : sz_fail(error, "zita-convolver did not start");
}
