/* With C the cut to the taps and F the transform, the best filters x solve C F' R F C' x = C F' p.
 * That operator is symmetric and definite, so conjugate gradients solve it. The same operator with
 * the inverse of R, which would be its own inverse if nothing were cut, preconditions them. */
#include "dsp/design/fit/exact.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/memory.h"
#include "dsp/base/stage.h"
#include "dsp/design/fit/operator.h"

/* The fit ends when a step gains less than this share of all that the filters have gained. */
static const double least_gain = 1e-10;

/* Each is the operator's vector. */
typedef struct {
    float *x, *side, *residual, *direction, *image;
} vectors;

enum {
    VECTORS = sizeof(vectors) / sizeof(float *),
    ROUNDS = 4
};

void sz_fit_forget(sz_fit_memory *memory)
{
    free(memory->taps);
    *memory = (sz_fit_memory){0};
}

size_t sz_fit_exact_bytes(const sz_problem *problem)
{
    const sz_fit_shape shape = sz_fit_shape_of(problem);
    return VECTORS * shape.stride * problem->speakers * sizeof(float) +
           sizeof(float) * problem->grid.size + sz_fit_operator_bytes(problem);
}

static bool remembers(const sz_fit_memory *memory, const sz_problem *problem, sz_fit_shape shape)
{
    return memory->taps && memory->count == shape.count && memory->divisor == shape.divisor &&
           memory->speakers == problem->array->count && memory->delay == problem->delay;
}

static bool remember(sz_fit_memory *memory, const sz_problem *problem, sz_fit_shape shape,
                     const float *x)
{
    const int speakers = problem->array->count;
    if (!remembers(memory, problem, shape)) {
        free(memory->taps);
        *memory = (sz_fit_memory){sz_alloc(shape.stride * speakers, sizeof *x),
                                  shape.count,
                                  speakers,
                                  shape.divisor,
                                  problem->delay,
                                  memory->equaliser};
    }
    if (!memory->taps)
        return false;
    memset(memory->taps, 0, shape.stride * speakers * sizeof *x);
    for (int l = 0; l < problem->speakers; l++)
        memcpy(memory->taps + problem->speaker[l] * shape.stride, x + l * shape.stride,
               shape.stride * sizeof *x);
    return true;
}

static sz_status descend(sz_fit_operator *op, vectors v, size_t length, const sz_fit_kernel *kernel,
                         int steps, const sz_job *job, sz_error *error)
{
    sz_status status = sz_fit_apply(op, v.x, false, v.image, error);
    memcpy(v.residual, v.side, length * sizeof *v.side);
    kernel->combine(1, v.residual, -1, v.image, length);
    double cost = -kernel->inner(v.x, v.side, length) - kernel->inner(v.x, v.residual, length);
    double slope = INFINITY;
    for (int step = 0; step < steps && status == SZ_OK; step++) {
        sz_job_progress(job, (double)step / steps);
        status = sz_fit_apply(op, v.residual, true, v.image, error);
        const double next_slope = kernel->inner(v.residual, v.image, length);
        if (status != SZ_OK || !(next_slope > least_gain * fabs(cost)))
            break;
        kernel->combine((float)(next_slope / slope), v.direction, 1, v.image, length);
        slope = next_slope;
        status = sz_fit_apply(op, v.direction, false, v.image, error);
        /* The least cost along the direction, whatever rounding has done to its conjugacy. */
        const double along = kernel->inner(v.direction, v.residual, length);
        const double curvature = kernel->inner(v.direction, v.image, length);
        if (!(curvature > 0))
            break;
        kernel->combine(1, v.x, (float)(along / curvature), v.direction, length);
        kernel->combine(1, v.residual, (float)(-along / curvature), v.image, length);
        cost -= along * along / curvature;
    }
    return status;
}

/* The equaliser is corrected between rounds of steps, and the filters with it. A warm fit has one
 * round, and leaves its correction to the next. */
static sz_status fit_in_rounds(sz_fit_operator *op, vectors v, float *gain,
                               const sz_spectra *spectra, const sz_problem *problem,
                               sz_fit_options options, sz_equaliser *equaliser, const sz_job *job,
                               sz_error *error)
{
    const size_t length = sz_fit_shape_of(problem).stride * problem->speakers;
    const int rounds = equaliser->nodes && !options.warm ? ROUNDS : 1;
    sz_status status = SZ_OK;
    for (int round = 0; round < rounds && status == SZ_OK; round++) {
        const sz_job part = sz_job_part(job, (double)round / rounds, (round + 1.0) / rounds);
        const bool last = round == rounds - 1;
        const int steps =
            rounds == 1 ? options.steps : (options.steps + 1) / (last ? 2 : 2 * (ROUNDS - 1)) + 1;
        sz_equaliser_gains(equaliser, problem, gain);
        status = sz_fit_cut_spectra(op, spectra->sides, gain, v.side, error);
        if (status == SZ_OK)
            status = descend(op, v, length, options.kernel, steps, &part, error);
        if (!equaliser->nodes || (last && !options.warm))
            break;
        if (status == SZ_OK)
            status = sz_fit_transform(op, v.x, error);
        if (status == SZ_OK)
            sz_equaliser_correct(equaliser, problem, spectra, gain);
        if (status == SZ_OK && !last)
            status = sz_fit_cut_spectra(op, spectra->weights, gain, v.x, error);
    }
    return status;
}

sz_status sz_fit_exact(const sz_spectra *spectra, const sz_problem *problem, sz_fit_options options,
                       sz_fit_memory *memory, const sz_job *job, sz_filters *filters,
                       sz_error *error)
{
    const sz_fit_shape shape = sz_fit_shape_of(problem);
    const size_t length = shape.stride * problem->speakers;
    float *all = sz_alloc(VECTORS * length + problem->grid.size, sizeof *all);
    sz_fit_operator *op = sz_fit_operator_new(spectra, problem, options.kernel, job);
    if (!all || !op) {
        free(all);
        sz_fit_operator_free(op);
        return sz_out_of_memory(error);
    }
    const vectors v = {all, all + length, all + 2 * length, all + 3 * length, all + 4 * length};
    float *gain = all + VECTORS * length;
    options.warm = options.warm && remembers(memory, problem, shape);
    sz_equaliser equaliser = memory->equaliser;
    sz_equaliser_start(&equaliser, problem, spectra, options.warm);
    sz_equaliser_gains(&equaliser, problem, gain);
    sz_status status =
        options.warm ? SZ_OK : sz_fit_cut_spectra(op, spectra->weights, gain, v.x, error);
    for (int l = 0; options.warm && l < problem->speakers; l++)
        memcpy(v.x + l * shape.stride, memory->taps + problem->speaker[l] * shape.stride,
               shape.stride * sizeof *v.x);
    if (status == SZ_OK)
        status = fit_in_rounds(op, v, gain, spectra, problem, options, &equaliser, job, error);
    if (status == SZ_OK && !remember(memory, problem, shape, v.x))
        status = sz_out_of_memory(error);
    if (status == SZ_OK) {
        memory->equaliser = equaliser;
        status = sz_fit_write(op, v.x, filters, error);
    }
    sz_fit_operator_free(op);
    free(all);
    return status;
}
