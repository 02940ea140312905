#include "dsp/design/fit/operator.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/base/fft.h"
#include "dsp/base/memory.h"
#include "dsp/base/stage.h"

enum {
    MARGIN = 2, /* samples of the lower rate at each end, for what interpolation spreads */
    LEAST_DIVIDED_TAPS = 128,
    BLOCKS_PER_TASK = 4,
};

/* The share of a lower rate that a range may fill. */
static const double usable = 0.43;

struct sz_fit_operator {
    const sz_spectra *spectra;
    const sz_problem *problem;
    const sz_fit_kernel *kernel;
    const sz_job *job;
    sz_fit_shape shape;
    int size;      /* of the transform, at the rate of the fit */
    sz_bins bins;  /* that have equations */
    float outside; /* R is this times the identity at the others */
    float *slots;  /* [SZ_MAX_SLOTS][slot_floats]: scratch memory for each thread */

    /* Of the stage that is running. */
    atomic_int slots_taken;
    const float complex *from_spectra;
    const float *gain;
    const float *from;
    float *to;
    sz_filters *filters;
    bool inverse;
};

sz_fit_shape sz_fit_shape_of(const sz_problem *problem)
{
    const double top_hz = problem->crossover.to_hz;
    int divisor = 1;
    while (top_hz > 0 && usable * problem->rate / (2 * divisor) >= top_hz &&
           problem->taps / (2 * divisor) >= LEAST_DIVIDED_TAPS)
        divisor *= 2;
    const int margin = divisor > 1 ? MARGIN : 0, count = problem->taps / divisor - 2 * margin;
    return (sz_fit_shape){divisor, margin, count, ((size_t)count + 15) / 16 * 16};
}

static size_t slot_floats(const sz_problem *problem)
{
    return problem->grid.size;
}

size_t sz_fit_operator_bytes(const sz_problem *problem)
{
    return sizeof(sz_fit_operator) + sz_stage_bytes(slot_floats(problem) * sizeof(float));
}

void sz_fit_operator_free(sz_fit_operator *op)
{
    if (op)
        free(op->slots);
    free(op);
}

/* Outside the band, a gain costs what it would if it were lost to the zones as noise. That is R's
 * mean diagonal, for which the first loudspeaker's stands. */
static float outside_cost(const sz_fit_operator *op)
{
    double sum = 0;
    for (int k = op->bins.first; k < op->bins.end; k++)
        sum += op->spectra->factors[sz_factor_offset(op->problem->speakers, k)];
    return sum > 0 ? (float)(sum / (op->bins.end - op->bins.first)) : 1;
}

sz_fit_operator *sz_fit_operator_new(const sz_spectra *spectra, const sz_problem *problem,
                                     const sz_fit_kernel *kernel, const sz_job *job)
{
    sz_fit_operator *op = malloc(sizeof *op);
    if (!op)
        return NULL;
    const size_t slot_bytes = slot_floats(problem) * sizeof(float);
    const size_t most = sz_stage_bytes(slot_bytes) / slot_bytes, workers = sz_job_workers(job);
    *op = (sz_fit_operator){.spectra = spectra,
                            .problem = problem,
                            .kernel = kernel,
                            .job = job,
                            .shape = sz_fit_shape_of(problem),
                            .bins = sz_problem_bins(problem),
                            .slots = sz_alloc(workers < most ? workers : most, slot_bytes)};
    if (!op->slots) {
        sz_fit_operator_free(op);
        return NULL;
    }
    op->size = problem->grid.size / op->shape.divisor;
    op->outside = outside_cost(op);
    return op;
}

static void *take_slot(void *argument)
{
    sz_fit_operator *op = argument;
    return op->slots + atomic_fetch_add(&op->slots_taken, 1) * slot_floats(op->problem);
}

static void leave_slot(void *slot)
{
    (void)slot;
}

/* Progress is the fit's to report. */
static sz_status run(sz_fit_operator *op, int count,
                     sz_status (*task)(void *, void *, int, sz_error *), sz_error *error)
{
    const sz_job quiet = sz_job_quiet(op->job);
    op->slots_taken = 0;
    const sz_stage stage = {.count = count,
                            .argument = op,
                            .operations = 40.0 * op->size * op->problem->speakers,
                            .slot_bytes = slot_floats(op->problem) * sizeof(float),
                            .open = take_slot,
                            .close = leave_slot,
                            .run = task};
    return sz_stage_run(&stage, &quiet, error);
}

static bool pad_and_transform(const sz_fit_operator *op, int speaker, int size, float *signal)
{
    const sz_fit_shape shape = op->shape;
    memset(signal, 0, shape.first * sizeof *signal);
    memcpy(signal + shape.first, op->from + speaker * shape.stride, shape.count * sizeof *signal);
    memset(signal + shape.first + shape.count, 0,
           (size - shape.first - shape.count) * sizeof *signal);
    return sz_fftf(size, signal, sz_spectrum_of(op->spectra, speaker));
}

static sz_status transform(void *argument, void *slot, int speaker, sz_error *error)
{
    const sz_fit_operator *op = argument;
    return pad_and_transform(op, speaker, op->size, slot) ? SZ_OK : sz_out_of_memory(error);
}

sz_status sz_fit_transform(sz_fit_operator *op, const float *x, sz_error *error)
{
    op->from = x;
    return run(op, op->problem->speakers, transform, error);
}

static sz_status transform_back(const sz_fit_operator *op, float complex *spectrum, int speaker,
                                float *signal, sz_error *error)
{
    if (!sz_ifftf(op->size, spectrum, signal))
        return sz_out_of_memory(error);
    const sz_fit_shape shape = op->shape;
    memset(signal + shape.first + shape.count, 0, (shape.stride - shape.count) * sizeof *signal);
    op->kernel->combine(0, op->to + speaker * shape.stride, 1.0F / (float)op->size,
                        signal + shape.first, shape.stride);
    return SZ_OK;
}

static sz_status fade_and_cut(void *argument, void *slot, int speaker, sz_error *error)
{
    const sz_fit_operator *op = argument;
    const float complex *from = op->from_spectra + speaker * sz_spectra_stride(op->spectra->grid);
    float complex *spectrum = sz_spectrum_of(op->spectra, speaker);
    for (int k = 0; k <= op->size / 2; k++)
        spectrum[k] = k >= op->bins.first && k < op->bins.end ? op->gain[k] * from[k] : 0;
    return transform_back(op, spectrum, speaker, slot, error);
}

sz_status sz_fit_cut_spectra(sz_fit_operator *op, const float complex *spectra, const float *gain,
                             float *taps, sz_error *error)
{
    op->from_spectra = spectra;
    op->gain = gain;
    op->to = taps;
    return run(op, op->problem->speakers, fade_and_cut, error);
}

/* The blocks that have any equations. */
static sz_bins whole_blocks(const sz_fit_operator *op)
{
    const int size = SZ_FACTOR_BINS;
    return (sz_bins){op->bins.first / size * size, (op->bins.end + size - 1) / size * size};
}

static sz_status multiply(void *argument, void *slot, int task, sz_error *error)
{
    (void)slot, (void)error;
    const sz_fit_operator *op = argument;
    const sz_spectra *spectra = op->spectra;
    const int speakers = op->problem->speakers, span = BLOCKS_PER_TASK * SZ_FACTOR_BINS;
    const int first = whole_blocks(op).first + task * span;
    for (int bin = first; bin < sz_min(first + span, op->bins.end); bin += SZ_FACTOR_BINS)
        op->kernel->apply(&(sz_fit_block){spectra->factors + sz_factor_offset(speakers, bin),
                                          speakers, spectra->weights + bin,
                                          sz_spectra_stride(spectra->grid), op->bins.first - bin,
                                          op->bins.end - bin, op->outside},
                          op->inverse);
    return SZ_OK;
}

static sz_status multiply_rest_and_cut(void *argument, void *slot, int speaker, sz_error *error)
{
    const sz_fit_operator *op = argument;
    float complex *spectrum = sz_spectrum_of(op->spectra, speaker);
    const float scale = op->inverse ? 1 / op->outside : op->outside;
    const sz_bins done = whole_blocks(op);
    for (int k = 0; k < done.first; k++)
        spectrum[k] *= scale;
    for (int k = done.end; k <= op->size / 2; k++)
        spectrum[k] *= scale;
    return transform_back(op, spectrum, speaker, slot, error);
}

sz_status sz_fit_apply(sz_fit_operator *op, const float *x, bool inverse, float *result,
                       sz_error *error)
{
    op->to = result;
    op->inverse = inverse;
    const int speakers = op->problem->speakers, span = BLOCKS_PER_TASK * SZ_FACTOR_BINS;
    sz_status status = sz_fit_transform(op, x, error);
    if (status == SZ_OK)
        status =
            run(op, (op->bins.end - whole_blocks(op).first + span - 1) / span, multiply, error);
    return status == SZ_OK ? run(op, speakers, multiply_rest_and_cut, error) : status;
}

/* The taps have next to nothing above the range, so a short transform interpolates them. */
static sz_status write_filter(void *argument, void *slot, int speaker, sz_error *error)
{
    const sz_fit_operator *op = argument;
    const sz_problem *problem = op->problem;
    float *filter = sz_filter(op->filters, problem->input, problem->speaker[speaker]),
          *signal = slot;
    if (op->shape.divisor == 1) {
        memcpy(filter, op->from + speaker * op->shape.stride, problem->taps * sizeof *filter);
        return SZ_OK;
    }
    const int size = sz_power_of_two(problem->taps), low_size = size / op->shape.divisor;
    float complex *spectrum = sz_spectrum_of(op->spectra, speaker);
    if (!pad_and_transform(op, speaker, low_size, signal))
        return sz_out_of_memory(error);
    memset(spectrum + low_size / 2, 0, (size / 2 + 1 - low_size / 2) * sizeof *spectrum);
    if (!sz_ifftf(size, spectrum, signal))
        return sz_out_of_memory(error);
    memset(signal + problem->taps, 0, (op->filters->stride - problem->taps) * sizeof *signal);
    op->kernel->combine(0, filter, 1.0F / (float)size, signal, op->filters->stride);
    return SZ_OK;
}

sz_status sz_fit_write(sz_fit_operator *op, const float *x, sz_filters *filters, sz_error *error)
{
    op->from = x;
    op->filters = filters;
    return run(op, op->problem->speakers, write_filter, error);
}
