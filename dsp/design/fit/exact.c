/* With C the cut to the taps and F the transform, the best filters x solve C F' R F C' x = C F' p.
 * That operator is symmetric and definite, so conjugate gradients solve it. The same operator with
 * the inverse of R, which would be its own inverse if nothing were cut, preconditions them. */
#include "dsp/design/fit/exact.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/memory.h"
#include "dsp/base/stage.h"
#include "dsp/design/fit/operator.h"

/* Each is the operator's vector. */
typedef struct {
    float *cut, *x, *side, *residual, *direction, *image;
} vectors;

enum {
    VECTORS = sizeof(vectors) / sizeof(float *),
    ROUNDS = 4
};

void sz_fit_forget(sz_fit_memory *memory)
{
    free(memory->correction);
    *memory = (sz_fit_memory){0};
}

size_t sz_fit_exact_bytes(const sz_problem *problem)
{
    const sz_fit_shape shape = sz_fit_shape_of(problem);
    return VECTORS * shape.stride * problem->speakers * sizeof(float) +
           2 * sizeof(float) * problem->grid.size + sz_fit_operator_bytes(problem);
}

static bool remembers(const sz_fit_memory *memory, const sz_problem *problem, sz_fit_shape shape)
{
    return memory->correction && memory->count == shape.count && memory->divisor == shape.divisor &&
           memory->speakers == problem->array->count && memory->delay == problem->delay;
}

static bool remember(sz_fit_memory *memory, const sz_problem *problem, sz_fit_shape shape,
                     const float *x)
{
    const int speakers = problem->array->count;
    if (!remembers(memory, problem, shape)) {
        free(memory->correction);
        *memory = (sz_fit_memory){sz_alloc(shape.stride * speakers, sizeof *x),
                                  shape.count,
                                  speakers,
                                  shape.divisor,
                                  problem->delay,
                                  memory->equaliser};
    }
    if (!memory->correction)
        return false;
    memset(memory->correction, 0, shape.stride * speakers * sizeof *x);
    for (int l = 0; l < problem->speakers; l++)
        memcpy(memory->correction + problem->speaker[l] * shape.stride, x + l * shape.stride,
               shape.stride * sizeof *x);
    return true;
}

typedef struct {
    const sz_spectra *spectra;
    const sz_problem *problem;
    sz_fit_options options;
    sz_fit_operator *op;
    const sz_fit_kernel *kernel;
    vectors v;
    size_t length;
    sz_equaliser equaliser;
    float *gain; /* scratch memory, for each bin */
    double cost; /* less that of silence */
} search;

/* Sets the residual and the cost for the present filters. */
static sz_status take_stock(search *s, sz_error *error)
{
    const vectors v = s->v;
    const sz_status status = sz_fit_apply(s->op, v.x, false, v.residual, error);
    s->kernel->combine(-1, v.residual, 1, v.side, s->length);
    s->cost =
        -s->kernel->inner(v.x, v.side, s->length) - s->kernel->inner(v.x, v.residual, s->length);
    return status;
}

/* Goes to the least cost along the direction, so the cost cannot rise. */
static sz_status move(search *s, double *gained, sz_error *error)
{
    const vectors v = s->v;
    const sz_status status = sz_fit_apply(s->op, v.direction, false, v.image, error);
    const double along = s->kernel->inner(v.direction, v.residual, s->length);
    const double curvature = s->kernel->inner(v.direction, v.image, s->length);
    const double step = curvature > 0 ? along / curvature : 0;
    s->kernel->combine(1, v.x, (float)step, v.direction, s->length);
    s->kernel->combine(1, v.residual, (float)-step, v.image, s->length);
    *gained = step * along;
    s->cost -= *gained;
    return status;
}

static sz_status descend(search *s, int steps, const sz_job *job, sz_error *error)
{
    const vectors v = s->v;
    sz_status status = SZ_OK;
    double last_slope = INFINITY, gained = INFINITY;
    for (int step = 0;
         step < steps && status == SZ_OK && gained > s->options.least_gain * fabs(s->cost);
         step++) {
        sz_job_progress(job, (double)step / steps);
        status = sz_fit_apply(s->op, v.residual, true, v.image, error);
        const double slope = s->kernel->inner(v.residual, v.image, s->length);
        s->kernel->combine((float)(slope / last_slope), v.direction, 1, v.image, s->length);
        last_slope = slope;
        if (status == SZ_OK)
            status = move(s, &gained, error);
    }
    return status;
}

/* Corrects the equaliser from the present filters, and leaves the change in s->gain and their
 * spectra in the weights. */
static sz_status correct_equaliser(search *s, sz_error *error)
{
    const sz_status status = sz_fit_transform(s->op, s->v.x, error);
    return status == SZ_OK ? sz_equaliser_correct(&s->equaliser, s->problem, s->spectra,
                                                  s->options.meter, s->gain, error)
                           : status;
}

/* The side, under the equaliser's gain. */
static sz_status set_side(search *s, sz_error *error)
{
    sz_equaliser_gains(&s->equaliser, s->problem, s->gain);
    return sz_fit_cut_spectra(s->op, s->spectra->sides, s->gain, s->v.side, error);
}

/* The filters and the cut solution change with the equaliser. */
static sz_status equalise(search *s, sz_error *error)
{
    sz_status status = correct_equaliser(s, error);
    if (status == SZ_OK)
        status = sz_fit_cut_spectra(s->op, s->spectra->weights, s->gain, s->v.x, error);
    if (status == SZ_OK)
        status = sz_fit_transform(s->op, s->v.cut, error);
    if (status == SZ_OK)
        status = sz_fit_cut_spectra(s->op, s->spectra->weights, s->gain, s->v.cut, error);
    return status == SZ_OK ? set_side(s, error) : status;
}

/* With an equaliser, half the steps go in short rounds, after each of which it is corrected. */
static sz_status fit_afresh(search *s, const sz_job *job, sz_error *error)
{
    const int rounds = s->equaliser.nodes ? ROUNDS : 1, steps = s->options.steps;
    sz_status status = SZ_OK;
    for (int round = 0; round < rounds && status == SZ_OK; round++) {
        const sz_job part = sz_job_part(job, (double)round / rounds, (round + 1.0) / rounds);
        const int share = rounds == 1 ? 1 : round == rounds - 1 ? 2 : 2 * (rounds - 1);
        if (round > 0)
            status = equalise(s, error);
        if (status == SZ_OK)
            status = take_stock(s, error);
        if (status == SZ_OK)
            status = descend(s, (steps + share - 1) / share, &part, error);
    }
    return status;
}

/* The last filters themselves are a poor start: their errors are spread over all the taps, and the
 * steps are slow to remove those. What they added to their own cut solution is a good direction.
 * The equaliser's correction is left to the next fit. */
static sz_status fit_from_last(search *s, const float *correction, const sz_job *job,
                               sz_error *error)
{
    const size_t stride = s->length / s->problem->speakers;
    for (int l = 0; l < s->problem->speakers; l++)
        memcpy(s->v.direction + l * stride, correction + s->problem->speaker[l] * stride,
               stride * sizeof(float));
    sz_status status = take_stock(s, error);
    if (status == SZ_OK)
        status = move(s, &(double){0}, error);
    if (status == SZ_OK)
        status = descend(s, s->options.steps, job, error);
    return status == SZ_OK && s->equaliser.nodes ? correct_equaliser(s, error) : status;
}

static sz_status fit(search *s, sz_fit_memory *memory, const sz_job *job, sz_error *error)
{
    const sz_fit_shape shape = sz_fit_shape_of(s->problem);
    s->equaliser = sz_equaliser_for(s->problem);
    const bool warm = s->options.warm && remembers(memory, s->problem, shape) &&
                      sz_equaliser_same_nodes(&s->equaliser, &memory->equaliser);
    if (warm)
        s->equaliser = memory->equaliser;
    sz_equaliser_gains(&s->equaliser, s->problem, s->gain);
    sz_status status = sz_fit_cut_spectra(s->op, s->spectra->weights, s->gain, s->v.x, error);
    memcpy(s->v.cut, s->v.x, s->length * sizeof(float));
    if (status == SZ_OK)
        status = set_side(s, error);
    if (status == SZ_OK)
        status =
            warm ? fit_from_last(s, memory->correction, job, error) : fit_afresh(s, job, error);
    if (status != SZ_OK)
        return status;
    s->kernel->combine(-1, s->v.cut, 1, s->v.x, s->length);
    memory->equaliser = s->equaliser;
    return remember(memory, s->problem, shape, s->v.cut) ? SZ_OK : sz_out_of_memory(error);
}

sz_status sz_fit_exact(const sz_spectra *spectra, const sz_problem *problem, sz_fit_options options,
                       sz_fit_memory *memory, const sz_job *job, sz_filters *filters,
                       sz_error *error)
{
    const size_t length = sz_fit_shape_of(problem).stride * problem->speakers;
    float *all = sz_alloc(VECTORS * length + problem->grid.size, sizeof *all);
    search s = {spectra,        problem,
                options,        sz_fit_operator_new(spectra, problem, options.kernel, job),
                options.kernel, .length = length};
    sz_status status = all && s.op ? SZ_OK : sz_out_of_memory(error);
    if (status == SZ_OK) {
        s.v = (vectors){all,
                        all + length,
                        all + 2 * length,
                        all + 3 * length,
                        all + 4 * length,
                        all + 5 * length};
        s.gain = all + VECTORS * length;
        status = fit(&s, memory, job, error);
    }
    if (status == SZ_OK)
        status = sz_fit_write(s.op, s.v.x, filters, error);
    sz_fit_operator_free(s.op);
    free(all);
    return status;
}
