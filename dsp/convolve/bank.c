#include "dsp/convolve/bank.h"

#include "dsp/base/maths.h"

_Static_assert(SZ_MAX_ZONES <= 8, "a byte has a bit for each input");

static size_t floats_per_filter(const sz_level_shape *level)
{
    return (size_t)2 * level->bins * level->partitions;
}

void sz_bank_init(sz_bank *bank, const sz_matrix *matrix, sz_arena *arena)
{
    const size_t filters = (size_t)matrix->inputs * matrix->output_groups.width;
    *bank = (sz_bank){0};
    for (int level = 0; level < matrix->partitioning.level_count; level++)
        bank->spectra[level] = sz_arena_take(
            arena, filters * floats_per_filter(&matrix->partitioning.level[level]), sizeof(float));
}

float *sz_bank_work(const sz_matrix *matrix, sz_arena *arena)
{
    return sz_arena_take(arena, sz_matrix_work_size(matrix, matrix->partitioning.level_count - 1),
                         sizeof(float));
}

float *sz_bank_spectra(const sz_bank *bank, const sz_matrix *matrix, int level, int group)
{
    const size_t before = (size_t)matrix->inputs * matrix->output_groups.group[group].first;
    return bank->spectra[level] + before * floats_per_filter(&matrix->partitioning.level[level]);
}

static bool any_on(const sz_filters *filters, int input, const sz_group *group)
{
    for (int lane = 0; lane < group->channels; lane++)
        if (filters->on[input][group->first + lane])
            return true;
    return false;
}

static void load_level(float *spectra, const sz_level_shape *level, const sz_transform *transform,
                       const sz_kernel *kernel, sz_window *window, float *work)
{
    const size_t tile = (size_t)2 * SZ_TILE * kernel->lanes;
    float *later = spectra + level->bins / SZ_TILE * tile;
    for (int partition = 0; partition < level->partitions; partition++) {
        window->start = level->first_tap + partition * level->hop;
        window->end = sz_min(level->hop, level->end_tap - (int)window->start);
        float *tiles = partition ? later + (partition - 1) * tile : spectra;
        const size_t stride = partition ? (level->partitions - 1) * tile : tile;
        for (int step = transform->step_count - 1; step >= 0; step--)
            sz_transform_forward(transform, &transform->steps[step], kernel, window, work, tiles,
                                 stride);
    }
}

void sz_bank_load(sz_bank *bank, const sz_matrix *matrix, const sz_filters *filters, float *work)
{
    for (int index = 0; index < matrix->output_groups.count; index++) {
        const sz_group *group = &matrix->output_groups.group[index];
        bank->inputs[index] = 0;
        for (int input = 0; input < matrix->inputs; input++) {
            if (!any_on(filters, input, group))
                continue;
            bank->inputs[index] |= 1U << input;
            sz_window window = {0};
            sz_group_rows(group, sz_filter(filters, input, 0), filters->stride, window.rows);
            for (int level = 0; level < matrix->partitioning.level_count; level++) {
                const sz_level_shape *shape = &matrix->partitioning.level[level];
                float *spectra = sz_bank_spectra(bank, matrix, level, index) +
                                 floats_per_filter(shape) * input * group->kernel->lanes;
                load_level(spectra, shape, &matrix->transform[level], group->kernel, &window, work);
            }
        }
    }
}
