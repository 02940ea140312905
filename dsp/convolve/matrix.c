#include "dsp/convolve/matrix.h"

void sz_matrix_init(sz_matrix *matrix, int inputs, int outputs, const sz_partitioning *partitioning,
                    const sz_kernel *kernel, sz_arena *arena)
{
    matrix->inputs = inputs;
    matrix->outputs = outputs;
    matrix->partitioning = *partitioning;
    sz_groups_init(&matrix->input_groups, kernel, inputs);
    sz_groups_init(&matrix->output_groups, kernel, outputs);
    for (int level = 0; level < partitioning->level_count; level++)
        sz_transform_init(&matrix->transform[level], partitioning->level[level].bins, arena);
}

size_t sz_matrix_work_size(const sz_matrix *matrix, int level)
{
    const int lanes = matrix->output_groups.group[0].kernel->lanes;
    return (size_t)2 * lanes * matrix->partitioning.level[level].bins;
}
