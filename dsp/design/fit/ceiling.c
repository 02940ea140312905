#include "dsp/design/fit/ceiling.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/fft.h"
#include "dsp/base/memory.h"
#include "dsp/base/stage.h"
#include "dsp/design/methods/method.h"

static const double allowed_ripple_db = 0.3;

typedef struct {
    const sz_problem *problem;
    const sz_filters *filters;
    int size;
    float peak_energy[SZ_MAX_SPEAKERS];
} survey;

bool sz_has_ceiling(const sz_design_settings *settings)
{
    return settings->level == SZ_LEVEL_HOLD ||
           (settings->lambda.mode == SZ_LAMBDA_AUTO && sz_method_at(settings->method)->uses_lambda);
}

/* Fine enough that a tapered filter's peak lies within 0.1 dB of its nearest bin. */
static int fine_size(const sz_problem *problem)
{
    return 4 * sz_power_of_two(problem->taps);
}

/* A padded filter, then its spectrum. */
static size_t slot_bytes(int size)
{
    return (2 * (size_t)size + 2) * sizeof(float);
}

static void *open_slot(void *argument)
{
    const survey *work = argument;
    return sz_alloc(slot_bytes(work->size), 1);
}

static sz_status find_peak(void *argument, void *slot, int index, sz_error *error)
{
    survey *work = argument;
    const sz_problem *problem = work->problem;
    float *padded = slot;
    float complex *spectrum = (float complex *)(padded + work->size);
    memcpy(padded, sz_filter(work->filters, problem->input, problem->speaker[index]),
           work->filters->taps * sizeof *padded);
    if (!sz_fftf(work->size, padded, spectrum))
        return sz_out_of_memory(error);
    float peak = 0;
    for (int k = 0; k <= work->size / 2; k++) {
        const float re = crealf(spectrum[k]), im = cimagf(spectrum[k]);
        if (re * re + im * im > peak)
            peak = re * re + im * im;
    }
    work->peak_energy[index] = peak;
    return SZ_OK;
}

sz_status sz_enforce_ceiling(const sz_problem *problem, const sz_job *job, sz_filters *filters,
                             sz_error *error)
{
    if (!sz_has_ceiling(problem->settings))
        return SZ_OK;
    survey work = {.problem = problem, .filters = filters, .size = fine_size(problem)};
    const sz_stage stage = {.count = problem->speakers,
                            .argument = &work,
                            .operations = 40.0 * work.size * problem->speakers,
                            .slot_bytes = slot_bytes(work.size),
                            .open = open_slot,
                            .close = free,
                            .run = find_peak};
    const sz_status status = sz_stage_run(&stage, job, error);
    if (status != SZ_OK)
        return status;
    float peak_energy = 0;
    for (int l = 0; l < problem->speakers; l++)
        peak_energy = fmaxf(peak_energy, work.peak_energy[l]);
    const float scale =
        sz_gain_from_db(problem->settings->max_gain_db + allowed_ripple_db) / sqrtf(peak_energy);
    for (int l = 0; scale < 1 && l < problem->speakers; l++) {
        float *filter = sz_filter(filters, problem->input, problem->speaker[l]);
        for (int n = 0; n < filters->taps; n++)
            filter[n] *= scale;
    }
    return SZ_OK;
}

size_t sz_enforce_ceiling_bytes(const sz_problem *problem)
{
    return sz_has_ceiling(problem->settings) ? sz_stage_bytes(slot_bytes(fine_size(problem))) : 0;
}
