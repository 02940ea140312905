#include "tests/dsp/convolve/reference.h"

#include <stdlib.h>

#include "dsp/base/maths.h"
#include "dsp/base/memory.h"

enum {
    BANKS = 8,
    /* Of the direct sum, in one trial. Where that cannot cover every sample, they are drawn. */
    MULTIPLY_BUDGET = 1500000,
};

static void *need(void *memory)
{
    if (!memory)
        abort();
    return memory;
}

sz_filters *random_filters(sz_random *random, int inputs, int outputs, int taps)
{
    sz_filters *filters = need(sz_filters_new(inputs, outputs, taps));
    const double size = 1 / sqrt(taps);
    for (int input = 0; input < inputs; input++)
        for (int output = 0; output < outputs; output++)
            for (int tap = 0; tap < taps; tap++)
                sz_filter(filters, input, output)[tap] =
                    (float)sz_random_uniform(random, -size, size);
    return filters;
}

double direct_sample(const sz_filters *filters, const float *signals, int frames, int output,
                     int frame)
{
    double sum = 0;
    for (int input = 0; input < filters->inputs; input++) {
        const float *taps = sz_filter(filters, input, output);
        const float *now = signals + (size_t)input * frames + frame;
        for (int tap = 0, end = sz_min(filters->taps, frame + 1); tap < end; tap++)
            sum += (double)taps[tap] * now[-tap];
    }
    return sum;
}

double fade_share(long frame, long start, int length)
{
    if (frame < start)
        return 0;
    return frame - start >= length ? 1 : (1 - cos(M_PI * (double)(frame - start + 1) / length)) / 2;
}

static void divide(stage *on, const trial *t, sz_arena *arena)
{
    sz_arena_take(arena, 1, sizeof *on);
    sz_matrix_init(&on->matrix, t->inputs, t->outputs, &t->plan, t->kernel, arena);
    sz_convolver_init(&on->convolver, &on->matrix, arena);
    sz_bank_init(&on->banks[0], &on->matrix, arena);
    sz_bank_init(&on->banks[1], &on->matrix, arena);
    on->work = sz_bank_work(&on->matrix, arena);
    on->gains = sz_arena_take(arena, t->plan.period, sizeof(float));
    on->lanes = sz_arena_take(arena, (size_t)t->plan.period * SZ_MAX_LANES, sizeof(float));
}

stage *stage_new(const trial *setup)
{
    sz_arena counter = {0};
    divide(&(stage){0}, setup, &counter);
    stage *on = need(sz_alloc(counter.used, 1));
    divide(on, setup, &(sz_arena){.base = (char *)on});
    for (int n = 0; n < setup->plan.period; n++)
        on->gains[n] = 1;
    return on;
}

typedef struct {
    const trial *setup;
    sz_random random;
    stage *on;
    sz_filters *filters[BANKS];
    int swaps, fade;
    long fade_start;
    int frames;
    float *signals, *scaled;
    float scales[SZ_MAX_ZONES]; /* of the inputs, which the reference puts in its filters instead */
    double worst, energy, checked;
} rig;

static void switch_off(sz_filters *filters, int input, int outputs)
{
    for (int output = 0; output < outputs; output++) {
        filters->on[input][output] = false;
        for (int tap = 0; tap < filters->taps; tap++)
            sz_filter(filters, input, output)[tap] = 0;
    }
}

/* Each input falls silent for long enough to be skipped, and the gaps overlap. */
static void make_signals(rig *r, int gap)
{
    r->signals = need(sz_alloc((size_t)r->setup->inputs * r->frames, sizeof(float)));
    for (int input = 0; input < r->setup->inputs; input++) {
        const int from = (r->frames - gap) / 2 + sz_random_index(&r->random, gap / 8);
        for (int n = 0; n < r->frames; n++)
            if (n < from || n >= from + gap)
                r->signals[(size_t)input * r->frames + n] =
                    (float)sz_random_uniform(&r->random, -1, 1);
    }
}

static void swap(rig *r)
{
    sz_bank *bank = &r->on->banks[r->swaps % 2];
    sz_bank_load(bank, &r->on->matrix, r->filters[r->swaps], r->on->work);
    r->fade = r->swaps ? sz_random_index(&r->random, 2 * r->setup->plan.period + 100) : 0;
    sz_convolver *convolver = &r->on->convolver;
    const sz_partitioning *plan = &r->setup->plan;
    const int longest =
        sz_random_index(&r->random, 2) ? 3 : 2 * plan->level[plan->level_count - 1].periods;
    convolver->swap_wait = sz_random_index(&r->random, longest);
    r->fade_start = sz_convolver_swap(convolver, bank, r->fade);
    if (r->fade_start > (convolver->period + convolver->swap_wait) * plan->period)
        r->worst = INFINITY;
    sz_filters *filters = r->filters[r->swaps];
    for (int input = 0; input < filters->inputs; input++) {
        if (r->swaps % 3 == 1) {
            const float scale = (float)sz_random_uniform(&r->random, 0.5, 1);
            sz_convolver_scale_input(convolver, input, scale / r->scales[input]);
            r->scales[input] = scale;
        }
        for (size_t n = 0; n < filters->speakers * filters->stride; n++)
            sz_filter(filters, input, 0)[n] *= r->scales[input];
    }
    r->swaps++;
}

static void check_sample(rig *r, int output, int frame, float value)
{
    const double share = fade_share(frame, r->fade_start, r->fade);
    double wanted = 0;
    if (share > 0)
        wanted +=
            share * direct_sample(r->filters[r->swaps - 1], r->signals, r->frames, output, frame);
    if (share < 1)
        wanted += (1 - share) *
                  direct_sample(r->filters[r->swaps - 2], r->signals, r->frames, output, frame);
    const double error = fabs(value - wanted);
    r->worst = isnan(error) ? INFINITY : fmax(r->worst, error);
    r->energy += wanted * wanted;
    r->checked++;
}

static void run_period(rig *r, int first)
{
    const trial *t = r->setup;
    const int period = t->plan.period;
    const float *inputs[SZ_MAX_ZONES];
    for (int input = 0; input < t->inputs; input++) {
        inputs[input] = r->scaled + input * period;
        for (int n = 0; n < period; n++)
            r->scaled[input * period + n] =
                r->scales[input] * r->signals[(size_t)input * r->frames + first + n];
    }
    sz_convolver_run(&r->on->convolver, inputs, r->on->gains);

    const double share = MULTIPLY_BUDGET / ((double)r->frames * t->outputs * t->inputs * t->taps);
    for (int index = 0; index < r->on->matrix.output_groups.count; index++) {
        const sz_group *group = &r->on->matrix.output_groups.group[index];
        sz_convolver_output(&r->on->convolver, index, r->on->lanes);
        const int samples = period * group->channels;
        const int draws = (int)(samples * fmin(share, 1) + sz_random_uniform(&r->random, 0, 1));
        for (int draw = 0; draw < draws; draw++) {
            const int sample = share < 1 ? sz_random_index(&r->random, samples) : draw;
            const int n = sample / group->channels, lane = sample % group->channels;
            check_sample(r, group->first + lane, first + n,
                         r->on->lanes[n * group->kernel->lanes + lane]);
        }
    }
}

double trial_error_db(const trial *setup)
{
    rig r = {.setup = setup, .random = {setup->seed}, .on = stage_new(setup)};
    const int period = setup->plan.period;
    const int hop = setup->plan.level[setup->plan.level_count - 1].hop;
    const int gap = setup->taps + 4 * hop + 200, periods = 3 * gap / period + 20;
    r.frames = periods * period;
    make_signals(&r, gap);
    r.scaled = need(sz_alloc((size_t)setup->inputs * period, sizeof(float)));
    for (int input = 0; input < setup->inputs; input++)
        r.scales[input] = 1;
    for (int bank = 0; bank < BANKS; bank++)
        r.filters[bank] = random_filters(&r.random, setup->inputs, setup->outputs, setup->taps);
    switch_off(r.filters[2], 0, setup->outputs - setup->outputs / 4);

    /* Swaps come in runs, each as early as it may: at the start, when the filters are full, and as
     * the second burst begins. */
    const int phases = hop / period + 2;
    const int due[BANKS] = {[1] = 1 + sz_random_index(&r.random, phases),
                            [3] = periods / 4 + sz_random_index(&r.random, phases),
                            [6] =
                                (r.frames + gap) / 2 / period + sz_random_index(&r.random, phases)};
    for (int index = 0; index < periods; index++) {
        if (r.swaps < BANKS && index >= due[r.swaps] && !sz_convolver_swapping(&r.on->convolver))
            swap(&r);
        run_period(&r, index * period);
    }
    for (int bank = 0; bank < BANKS; bank++)
        sz_filters_free(r.filters[bank]);
    free(r.signals);
    free(r.scaled);
    free(r.on);
    return r.swaps == BANKS ? 20 * log10(r.worst / sqrt(r.energy / r.checked)) : INFINITY;
}
