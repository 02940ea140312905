#include "dsp/design/fit/cut.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/fft.h"
#include "dsp/base/memory.h"
#include "dsp/base/stage.h"

typedef struct {
    const sz_spectra *spectra;
    const sz_problem *problem;
    sz_filters *filters;
    int start; /* the tap at which the responses begin, when they are added */
    bool add;
    sz_bins bins, flat; /* the band with its fades, and without */
    float *band_gain;   /* [bins.end] */
    float *taper;       /* [filters->stride], with the transform's scale */
} conversion;

/* A long taper disturbs deep nulls least, so it takes the outer half of a side if it can. It yields
 * a quarter to the pulses that cancel in the dark zones, which lie up to twice as far out as the
 * main peaks, and another eighth to those peaks. */
static int taper_length(int side, int reach)
{
    const int clear_of_pulses = sz_max(side / 4, sz_min(side / 2, side - 2 * reach));
    return sz_max(side / 8, sz_min(clear_of_pulses, side - reach));
}

/* Half a Hann window at each end. */
static void make_taper(const sz_problem *problem, float scale, float *taper)
{
    const int reach = sz_array_reach(problem->array, problem->rate / problem->speed_of_sound);
    const int rise = taper_length(problem->delay, reach);
    const int fall = taper_length(problem->taps - 1 - problem->delay, reach);
    for (int n = 0; n < problem->taps; n++)
        taper[n] = scale;
    for (int n = 0; n < rise; n++)
        taper[n] *= 0.5F - 0.5F * cosf((float)M_PI * (n + 0.5F) / rise);
    for (int n = 0; n < fall; n++)
        taper[problem->taps - 1 - n] *= 0.5F - 0.5F * cosf((float)M_PI * (n + 0.5F) / fall);
}

static void make_band_gain(conversion *work)
{
    const sz_problem *problem = work->problem;
    const double *band = problem->settings->band;
    const sz_bin_grid grid = work->spectra->grid;
    work->bins = sz_problem_bins(problem);
    work->flat.first = sz_min((int)(band[0] / grid.step_hz) + 1, work->bins.end);
    work->flat.end = sz_max(work->flat.first, (int)fmin(band[1] / grid.step_hz, work->bins.end));
    if (problem->crossover.to_hz > 0)
        work->flat = (sz_bins){work->bins.first, work->bins.first};
    for (int k = work->bins.first; k < work->bins.end; k++)
        work->band_gain[k] = (float)sz_problem_gain(problem, k * grid.step_hz);
}

static void fade_edges(const conversion *work, float complex *spectrum)
{
    const int count = work->spectra->grid.size / 2 + 1;
    memset(spectrum, 0, work->bins.first * sizeof *spectrum);
    for (int k = work->bins.first; k < work->flat.first; k++)
        spectrum[k] *= work->band_gain[k];
    for (int k = work->flat.end; k < work->bins.end; k++)
        spectrum[k] *= work->band_gain[k];
    memset(spectrum + work->bins.end, 0, (count - work->bins.end) * sizeof *spectrum);
}

/* `count` is a multiple of 16. */
__attribute__((noinline)) static void multiply(const float *restrict a, const float *restrict b,
                                               size_t count, float *restrict product)
{
    for (size_t n = 0; n < count; n += 16)
#pragma GCC unroll 16
        for (int i = 0; i < 16; i++)
            product[n + i] = a[n + i] * b[n + i];
}

static void *open_response(void *argument)
{
    const conversion *work = argument;
    return sz_alloc(work->spectra->grid.size, sizeof(float));
}

static sz_status convert(void *argument, void *slot, int index, sz_error *error)
{
    const conversion *work = argument;
    const sz_problem *problem = work->problem;
    float complex *spectrum = sz_spectrum_of(work->spectra, index);
    float *response = slot;
    fade_edges(work, spectrum);
    if (!sz_ifftf(work->spectra->grid.size, spectrum, response))
        return sz_out_of_memory(error);
    float *filter = sz_filter(work->filters, problem->input, problem->speaker[index]);
    if (!work->add)
        multiply(response, work->taper, work->filters->stride, filter);
    for (int n = 0; work->add && n < problem->taps; n++)
        filter[work->start + n] += response[n] * work->taper[n];
    return SZ_OK;
}

sz_status sz_fit_cut(const sz_spectra *spectra, const sz_problem *problem, int start,
                     const sz_job *job, sz_filters *filters, sz_error *error)
{
    const int size = spectra->grid.size;
    conversion work = {.spectra = spectra,
                       .problem = problem,
                       .filters = filters,
                       .start = start,
                       .add = problem->crossover.above,
                       .band_gain = sz_alloc(size / 2 + 1, sizeof(float)),
                       .taper = sz_alloc(filters->stride, sizeof(float))};
    const sz_stage stage = {.count = problem->speakers,
                            .argument = &work,
                            .operations = 40.0 * size * problem->speakers,
                            .slot_bytes = size * sizeof(float),
                            .open = open_response,
                            .close = free,
                            .run = convert};
    sz_status status = work.band_gain && work.taper ? SZ_OK : sz_out_of_memory(error);
    if (status == SZ_OK) {
        make_band_gain(&work);
        make_taper(problem, 1.0F / size, work.taper);
        status = sz_stage_run(&stage, job, error);
    }
    free(work.band_gain);
    free(work.taper);
    return status;
}

size_t sz_fit_cut_bytes(sz_bin_grid grid)
{
    const size_t response = grid.size * sizeof(float);
    return 2 * response + sz_stage_bytes(response);
}
