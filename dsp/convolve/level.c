#include "dsp/convolve/level.h"

#include "dsp/base/maths.h"

static const sz_level_shape *shape_of(const sz_level *level)
{
    return &level->matrix->partitioning.level[level->index];
}

static const sz_transform *transform_of(const sz_level *level)
{
    return &level->matrix->transform[level->index];
}

/* In passes over one bin of one lane. The top pass and the inputs' leaves cost more than their
 * arithmetic, since they write to memory that has left the cache. */
static double step_cost(const sz_level *level, int position)
{
    const sz_matrix *matrix = level->matrix;
    const sz_transform *transform = transform_of(level);
    const int turn = position / transform->step_count, index = position % transform->step_count;
    const int inputs_end = matrix->input_groups.count;
    const bool forward = turn < inputs_end;
    const sz_step *step = &transform->steps[forward ? transform->step_count - 1 - index : index];
    const sz_group *group = forward ? &matrix->input_groups.group[turn]
                                    : &matrix->output_groups.group[turn - inputs_end];
    const double values = (double)step->count * group->kernel->lanes;
    if (step->kind != SZ_STEP_LEAF)
        return values * step->radix * (step->kind == SZ_STEP_TOP ? 3 : 1);
    return values * (3 + (forward ? 24 : 2 * matrix->inputs * shape_of(level)->partitions));
}

static void cut_slices(sz_level *level)
{
    const int steps = level->input_steps + level->output_steps;
    const int periods = shape_of(level)->periods;
    double total = 0, done = 0;
    for (int position = 0; position < steps; position++)
        total += step_cost(level, position);
    for (int slice = 1, position = 0; slice < periods; slice++) {
        while (position < steps && done + step_cost(level, position) / 2 < total * slice / periods)
            done += step_cost(level, position++);
        level->slices[slice] = position;
    }
    level->slices[periods] = steps;
}

void sz_level_init(sz_level *level, const sz_matrix *matrix, int index, sz_arena *arena)
{
    *level = (sz_level){.matrix = matrix, .index = index};
    const sz_level_shape *shape = shape_of(level);
    const size_t bins = shape->bins;
    level->slices = sz_arena_take(arena, shape->periods + 1, sizeof(int));
    /* A job's steps are those of the transform, backwards for each group of inputs and then
     * forwards for each group of outputs. */
    level->input_steps = matrix->input_groups.count * transform_of(level)->step_count;
    level->output_steps = matrix->output_groups.count * transform_of(level)->step_count;
    /* The spare slot keeps the last job's oldest spectrum, for a voice that catches up. */
    level->slots = shape->partitions + (shape->periods > 1);
    level->spectra = sz_arena_take(arena, 2 * bins * matrix->inputs * level->slots, sizeof(float));
    level->input_work = sz_arena_take(arena, 2 * bins * matrix->input_groups.width, sizeof(float));
    for (int voice = 0; voice < SZ_VOICES; voice++) {
        level->work[voice] =
            sz_arena_take(arena, sz_matrix_work_size(matrix, index), sizeof(float));
        level->carry[voice] =
            sz_arena_take(arena, 2 * bins * matrix->output_groups.width, sizeof(float));
        /* A job of one period is over before its result plays, so one array serves both. */
        float *frames = NULL;
        for (int parity = 0; parity < 2; parity++) {
            if (parity < shape->periods)
                frames = sz_arena_take(arena, bins * matrix->output_groups.width, sizeof(float));
            level->blocks[parity][voice].frames = frames;
        }
    }
    if (arena->base)
        cut_slices(level);
}

/* The first period in which a job's result plays, which is the last in which it runs. */
static int64_t plays_from(const sz_level *level, int64_t job)
{
    return (job + 1) * shape_of(level)->periods - 2;
}

static int64_t job_playing(const sz_level *level, int64_t period)
{
    return (period + 2) / shape_of(level)->periods - 1;
}

static void open_block(sz_level *level, int64_t job, const sz_voice *voices, int index)
{
    const sz_voice *voice = &voices[index];
    const int64_t plays = plays_from(level, job), ends = plays_from(level, job + 1);
    sz_block *block = &level->blocks[job & 1][index];
    block->first = voice->from >= plays;
    block->last = voice->until <= ends;
    const bool heard = voice->bank && voice->from < ends && plays < voice->until;
    for (int group = 0; group < level->matrix->output_groups.count; group++)
        block->inputs[group] =
            heard ? voice->bank->inputs[group] & level->jobs[job & 1].sounding : 0;
}

static void start_job(sz_level *level, int64_t job, const sz_history *history,
                      const sz_voice *voices)
{
    const int hop = shape_of(level)->hop, before = level->jobs[level->job & 1].newest;
    level->job = job;
    level->jobs[job & 1].newest = (before ? before : level->slots) - 1;
    /* After this much silence every slot holds zeros, even the one that is to be replaced. */
    level->jobs[job & 1].sounding = sz_history_sounding(history, (int64_t)(level->slots + 2) * hop);
    level->window_start = history->end - 2 * hop;
    for (int voice = 0; voice < SZ_VOICES; voice++)
        open_block(level, job, voices, voice);
}

static float *input_work(const sz_level *level, const sz_group *group)
{
    return level->input_work + (size_t)2 * shape_of(level)->bins * group->first;
}

/* From a leaf's lanes into the delay line. The scale of both transforms is applied here. */
static void store_leaf(sz_level *level, const sz_group *group, const sz_step *step)
{
    const sz_level_shape *shape = shape_of(level);
    const size_t lanes = group->kernel->lanes, run = (size_t)2 * SZ_TILE * level->slots;
    const int newest = level->jobs[level->job & 1].newest;
    const float scale = 1.0F / (float)shape->bins;
    for (int lane = 0; lane < group->channels; lane++) {
        const int first_tile = ((group->first + lane) * shape->bins + step->first) / SZ_TILE;
        const float *restrict from = input_work(level, group) + 2 * lanes * step->first + lane;
        float *restrict to = level->spectra + first_tile * run + 2 * SZ_TILE * newest;
        for (int tile = 0; tile < step->count / SZ_TILE; tile++, to += run)
#pragma GCC unroll 8
            for (int part = 0; part < 2 * SZ_TILE; part++, from += lanes)
                to[part] = *from * scale;
    }
}

static void run_inputs(sz_level *level, const sz_group *group, const sz_history *history, int begin,
                       int end)
{
    const sz_level_shape *shape = shape_of(level);
    const sz_transform *transform = transform_of(level);
    sz_window window = {.start = level->window_start,
                        .begin = shape->bins - shape->hop,
                        .end = shape->bins + shape->hop};
    float *work = input_work(level, group);
    sz_group_rows(group, history->samples, (size_t)2 * history->ring, window.rows);
    for (int index = begin; index < end; index++) {
        const sz_step *step = &transform->steps[transform->step_count - 1 - index];
        sz_transform_forward(transform, step, group->kernel, &window, work, work,
                             (size_t)2 * SZ_TILE * group->kernel->lanes);
        if (step->kind == SZ_STEP_LEAF)
            store_leaf(level, group, step);
    }
}

/* Half the leaves make a carry in each job, and the others use theirs, so all jobs cost alike. */
static sz_sum choose_sum(const sz_level *level, int parity, int voice, int group,
                         const sz_step *leaf)
{
    const sz_block *block = &level->blocks[parity][voice];
    const sz_block *before = &level->blocks[!parity][voice];
    if (shape_of(level)->partitions == 1)
        return SZ_SUM_ALONE;
    if (leaf->node % 2 == parity)
        return block->last ? SZ_SUM_ALONE : SZ_SUM_AND_CARRY;
    return !block->first && before->inputs[group] ? SZ_SUM_FROM_CARRY : SZ_SUM_ALONE;
}

static void run_group(const sz_level *level, int parity, const sz_voice *voices, int voice,
                      int group_index, int begin, int end)
{
    const sz_level_shape *shape = shape_of(level);
    const sz_transform *transform = transform_of(level);
    const sz_group *group = &level->matrix->output_groups.group[group_index];
    const sz_block *block = &level->blocks[parity][voice];
    const size_t offset = (size_t)group->first * shape->bins;
    if (!block->inputs[group_index])
        return;
    sz_products products = {
        .filters = sz_bank_spectra(voices[voice].bank, level->matrix, level->index, group_index),
        .spectra = level->spectra,
        .carry = level->carry[voice] + 2 * offset,
        .gains = voices[voice].gains,
        .bins = shape->bins,
        .partitions = shape->partitions,
        .slots = level->slots,
        .newest = level->jobs[parity].newest,
        .inputs = block->inputs[group_index],
    };
    for (const sz_step *step = transform->steps + begin; step < transform->steps + end; step++) {
        products.sum = voices[voice].has_gains
                           ? SZ_SUM_WITH_GAINS
                           : choose_sum(level, parity, voice, group_index, step);
        sz_transform_inverse(transform, step, group->kernel, &products, level->work[voice],
                             block->frames + offset);
    }
}

/* Some of one job's output steps, unless the voice will have ended before they play. */
static void run_outputs(const sz_level *level, int64_t job, const sz_voice *voices, int voice,
                        int begin, int end)
{
    const int steps = transform_of(level)->step_count;
    if (begin >= end || plays_from(level, job) >= voices[voice].until)
        return;
    for (int group = begin / steps; group * steps < end; group++)
        run_group(level, (int)(job & 1), voices, voice, group, sz_max(begin - group * steps, 0),
                  sz_min(end - group * steps, steps));
}

static int share_of(int steps, int64_t periods)
{
    return (int)((steps + periods - 1) / periods);
}

/* Where a voice that lags at step `begin` gets to in this period, when the slices get to `end`. It
 * goes as evenly as its two deadlines allow: its first block, and the end of the job under way. */
static int catch_up(const sz_level *level, int64_t period, const sz_voice *voices, int voice,
                    int begin, int end)
{
    const int lag = level->lag[voice].steps;
    const int64_t from = voices[voice].from;
    int reached = end - lag + share_of(lag, level->lag[voice].due - period + 1);
    if (period <= from) {
        const int needed = (int)(job_playing(level, from) - level->job + 1) * level->output_steps;
        if (needed > begin)
            reached = sz_max(reached, begin + share_of(needed - begin, from - period + 1));
    }
    return sz_min(reached, end);
}

/* The output steps that the slices before this one hold. */
static int outputs_before(const sz_level *level, int slice)
{
    return sz_max(level->slices[slice] - level->input_steps, 0);
}

void sz_level_run(sz_level *level, int64_t period, const sz_history *history,
                  const sz_voice voices[SZ_VOICES])
{
    const int periods = shape_of(level)->periods, steps = transform_of(level)->step_count;
    const int slice = (int)((period + 1) % periods);
    if (slice == 0)
        start_job(level, (period + 1) / periods, history, voices);

    const int first = level->slices[slice];
    const int last = sz_min(level->slices[slice + 1], level->input_steps);
    if (first < last && level->jobs[level->job & 1].sounding)
        for (int group = first / steps; group * steps < last; group++)
            run_inputs(level, &level->matrix->input_groups.group[group], history,
                       sz_max(first - group * steps, 0), sz_min(last - group * steps, steps));

    for (int voice = 0; voice < SZ_VOICES; voice++) {
        if (period >= voices[voice].until)
            continue;
        /* Steps before 0 are those of the job before. */
        const int begin = outputs_before(level, slice) - level->lag[voice].steps;
        int end = outputs_before(level, slice + 1);
        if (level->lag[voice].steps) {
            const int reached = catch_up(level, period, voices, voice, begin, end);
            level->lag[voice].steps = end - reached;
            end = reached;
            run_outputs(level, level->job - 1, voices, voice, begin + level->output_steps,
                        sz_min(end, 0) + level->output_steps);
        }
        run_outputs(level, level->job, voices, voice, sz_max(begin, 0), end);
    }
}

int64_t sz_level_ready(const sz_level *level, int64_t period)
{
    return plays_from(level, period / shape_of(level)->periods + 1);
}

void sz_level_add_voice(sz_level *level, int64_t period, const sz_voice voices[SZ_VOICES],
                        int voice)
{
    const int64_t from = voices[voice].from, job_end = plays_from(level, level->job);
    const int64_t missed = level->job - job_playing(level, from);
    open_block(level, level->job - 1, voices, voice);
    open_block(level, level->job, voices, voice);
    const int next_slice = (int)(period % shape_of(level)->periods) + 1;
    level->lag[voice].steps =
        missed < 0 ? 0 : (int)missed * level->output_steps + outputs_before(level, next_slice);
    level->lag[voice].due = job_end > from ? job_end : from;
}

void sz_level_scale_input(sz_level *level, int input, float factor)
{
    const int bins = shape_of(level)->bins;
    const size_t floats = (size_t)2 * bins * level->slots;
    sz_scale(level->spectra + input * floats, floats, factor);

    const sz_group *group = level->matrix->input_groups.group;
    while (input >= group->first + group->channels)
        group++;
    float *lane = input_work(level, group) + input - group->first;
    for (size_t frame = 0; frame < (size_t)2 * bins; frame++)
        lane[frame * group->kernel->lanes] *= factor;
}

const float *sz_level_output(const sz_level *level, int64_t period, int voice, int group)
{
    const sz_level_shape *shape = shape_of(level);
    const sz_block *block = &level->blocks[job_playing(level, period) & 1][voice];
    if (!block->inputs[group])
        return NULL;
    const sz_group *lanes = &level->matrix->output_groups.group[group];
    const size_t played =
        (size_t)((period + 2) % shape->periods) * level->matrix->partitioning.period;
    return block->frames + (size_t)lanes->first * shape->bins + played * lanes->kernel->lanes;
}
