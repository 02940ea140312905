/* The pressure that the filters give at each judged point, reduced to band energies. */
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/analysis/evaluation/judging.h"
#include "dsp/base/fft.h"
#include "dsp/base/memory.h"
#include "dsp/base/wide.h"

enum {
    LANES = 16,
    SPECTRA_BYTES = 192 << 20, /* more inputs than fit are taken in turns */
};

/* A spectrum is a row of real parts and then a row of imaginary ones, each `stride` long. */
typedef struct {
    const sz_judging *judging;
    const sz_trial *trial;
    sz_point_energy *points;
    sz_filter_energy *filters;
    int stride;
    int first, count; /* the inputs of this turn */
    float *spectra;   /* [count][speakers] */
    size_t scratch_bytes;
    char *scratch; /* for each worker */
    atomic_bool failed;
} pass;

static float *filter_spectrum(const pass *p, int input, int speaker)
{
    const size_t index = (size_t)(input - p->first) * p->judging->filters->speakers + speaker;
    return p->spectra + index * 2 * p->stride;
}

static void reduce(const sz_judging *judging, int input, const double *energy, double *bands)
{
    for (int b = 0; b < judging->band_count[input]; b++)
        bands[b] = sz_band_mean(&judging->bands[input][b], energy, judging->bins, judging->step_hz);
}

static bool transform_filters(const pass *p, int input, float *signal, float complex *spectrum,
                              double *sum)
{
    const sz_judging *judging = p->judging;
    float peak = 0;
    for (int speaker = 0; speaker < judging->filters->speakers; speaker++) {
        if (!judging->filters->on[input][speaker])
            continue;
        memcpy(signal, sz_filter(judging->filters, input, speaker),
               judging->filters->taps * sizeof *signal);
        if (!sz_fftf(judging->fft_size, signal, spectrum))
            return false;
        float *g = filter_spectrum(p, input, speaker);
        for (int k = 0; k <= judging->fft_size / 2; k++) {
            const float re = crealf(spectrum[k]), im = cimagf(spectrum[k]);
            const float energy = re * re + im * im;
            if (energy > peak)
                peak = energy;
            if (k < judging->bins) {
                g[k] = re;
                g[p->stride + k] = im;
                sum[k] += energy;
            }
        }
    }
    p->filters[input].peak = peak;
    reduce(judging, input, sum, p->filters[input].band);
    return true;
}

static void input_task(void *argument, int index, int worker)
{
    (void)worker;
    pass *p = argument;
    float *signal = sz_alloc(p->judging->fft_size, sizeof *signal);
    float complex *spectrum = sz_alloc(p->judging->fft_size / 2 + 1, sizeof *spectrum);
    double *sum = sz_alloc(p->judging->bins, sizeof *sum);
    if (!signal || !spectrum || !sum ||
        !transform_filters(p, p->first + index, signal, spectrum, sum))
        p->failed = true;
    free(signal);
    free(spectrum);
    free(sum);
}

SZ_INLINE void add_product(double *restrict re, double *restrict im, const double *restrict h,
                           const float *restrict g, int stride)
{
    for (ptrdiff_t block = 0; block < stride; block += LANES)
        for (ptrdiff_t lane = 0; lane < LANES; lane++) {
            const ptrdiff_t k = block + lane;
            re[k] += h[k] * g[k] - h[stride + k] * g[stride + k];
            im[k] += h[k] * g[stride + k] + h[stride + k] * g[k];
        }
}

SZ_WIDE void add_product_wide(double *restrict re, double *restrict im, const double *restrict h,
                              const float *restrict g, int stride)
{
    add_product(re, im, h, g, stride);
}

static void scale(double *h, int stride, double complex gain)
{
    for (int k = 0; k < stride; k++) {
        const double re = h[k], im = h[stride + k];
        h[k] = re * creal(gain) - im * cimag(gain);
        h[stride + k] = re * cimag(gain) + im * creal(gain);
    }
}

static bool counts(const sz_judged_point *point, int input)
{
    return sz_counts_for(point->bright | point->dark, input);
}

/* Fills pressure[p->count]. */
static bool sum_speakers(const pass *p, const sz_judged_point *point, double *pressure, double *h,
                         void *work)
{
    const sz_judging *judging = p->judging;
    const int stride = p->stride;
    const sz_receiver receiver = sz_trial_receiver(judging, p->trial, point);
    memset(pressure, 0, (size_t)p->count * 2 * stride * sizeof *pressure);
    for (int speaker = 0; speaker < judging->filters->speakers; speaker++) {
        bool known = false;
        for (int input = p->first; input < p->first + p->count; input++) {
            if (!counts(point, input) || !judging->filters->on[input][speaker])
                continue;
            if (!known && !sz_room_spectrum(p->trial->room, &receiver, speaker, judging->fft_size,
                                            judging->bins, work, h, h + stride))
                return false;
            if (!known && p->trial->mismatched)
                scale(h, stride, p->trial->gain[speaker]);
            known = true;
            double *sum = pressure + (size_t)(input - p->first) * 2 * stride;
            const float *g = filter_spectrum(p, input, speaker);
            if (sz_runs_wide())
                add_product_wide(sum, sum + stride, h, g, stride);
            else
                add_product(sum, sum + stride, h, g, stride);
        }
    }
    return true;
}

/* Each sample stands for the bins up to the next. `scratch` is room for one spectrum. */
static void reduce_error(const pass *p, int index, int input, const double *pressure,
                         double *scratch)
{
    const sz_judging *judging = p->judging;
    const int channel = sz_judging_channel(judging, input);
    const float complex *target = judging->target[index][channel];
    double *error = scratch, *wanted = scratch + p->stride;
    for (int s = 0; s < judging->sample_count; s++) {
        const int bin = judging->sample_bin[s];
        const int end = s + 1 < judging->sample_count ? judging->sample_bin[s + 1] : judging->bins;
        const double re = crealf(target[s]), im = cimagf(target[s]);
        const double off_re = pressure[bin] - re, off_im = pressure[p->stride + bin] - im;
        for (int k = bin; k < end; k++) {
            error[k] = off_re * off_re + off_im * off_im;
            wanted[k] = re * re + im * im;
        }
    }
    reduce(judging, input, error, p->points[index].error[channel]);
    reduce(judging, input, wanted, p->points[index].target[channel]);
}

static void point_task(void *argument, int index, int worker)
{
    pass *p = argument;
    const sz_judged_point *point = &p->judging->points[index];
    if (sz_job_cancelled(p->judging->job) ||
        (p->trial->same_room && !sz_point_moves(p->judging, point)))
        return;
    const size_t spectrum = (size_t)2 * p->stride;
    double *row = (double *)(p->scratch + worker * p->scratch_bytes), *pressure = row + spectrum;
    if (!sum_speakers(p, point, pressure, row, pressure + p->count * spectrum)) {
        p->failed = true;
        return;
    }
    for (int input = p->first; input < p->first + p->count; input++) {
        const double *re = pressure + (input - p->first) * spectrum, *im = re + p->stride;
        if (!counts(point, input))
            continue;
        for (int k = 0; k < p->judging->bins; k++)
            row[k] = re[k] * re[k] + im[k] * im[k];
        reduce(p->judging, input, row, p->points[index].pressure[input]);
        if (sz_counts_for(point->bright, input) && !p->judging->conditions.no_targets)
            reduce_error(p, index, input, re, row);
    }
}

sz_status sz_trial_energies(const sz_judging *judging, const sz_trial *trial,
                            sz_point_energy *points, sz_filter_energy *filters, sz_error *error)
{
    const int inputs = judging->inputs;
    pass p = {.judging = judging,
              .trial = trial,
              .points = points,
              .filters = filters,
              .stride = (judging->bins + LANES - 1) / LANES * LANES};
    const size_t input_bytes = (size_t)judging->filters->speakers * 2 * p.stride * sizeof(float);
    const int at_once = sz_max(1, sz_min(inputs, (int)(SPECTRA_BYTES / input_bytes)));
    p.scratch_bytes = (size_t)(at_once + 1) * 2 * p.stride * sizeof(double) +
                      (sz_room_work_bytes(trial->room, judging->fft_size) + 63) / 64 * 64;
    sz_room_trim(trial->room);
    p.spectra = sz_alloc(at_once, input_bytes);
    p.scratch = sz_alloc(sz_job_workers(judging->job), p.scratch_bytes);
    p.failed = !p.spectra || !p.scratch;
    for (; p.first < inputs && !p.failed; p.first += at_once) {
        p.count = sz_min(at_once, inputs - p.first);
        sz_job_spread(judging->job, p.count, input_task, &p);
        if (!p.failed)
            sz_job_spread(judging->job, judging->point_count, point_task, &p);
    }
    free(p.spectra);
    free(p.scratch);
    if (p.failed)
        return sz_out_of_memory(error);
    return sz_job_cancelled(judging->job) ? SZ_CANCELLED : SZ_OK;
}
