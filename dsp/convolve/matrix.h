/* What a convolver and its banks share, and what never changes once it is made. */
#pragma once

#include "dsp/convolve/groups.h"
#include "dsp/convolve/partitioning.h"
#include "dsp/convolve/transform.h"

typedef struct {
    int inputs, outputs;
    sz_partitioning partitioning;
    sz_groups input_groups, output_groups;
    sz_transform transform[SZ_MAX_LEVELS];
} sz_matrix;

void sz_matrix_init(sz_matrix *matrix, int inputs, int outputs, const sz_partitioning *partitioning,
                    const sz_kernel *kernel, sz_arena *arena);

/* The floats that a transform of the level works in, for any group of outputs. */
size_t sz_matrix_work_size(const sz_matrix *matrix, int level);
