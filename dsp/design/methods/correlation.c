#include "dsp/design/methods/correlation.h"

#include <stdlib.h>

#include "dsp/base/complex.h"
#include "dsp/base/fft.h"
#include "dsp/base/memory.h"
#include "dsp/base/scratch.h"

/* The dark matrix is loaded by at least this share of the responses' energy, to be definite. */
static const double least_loading = 1e-11;

typedef struct {
    const sz_problem *problem;
    const sz_job *job;
    sz_bin_grid grid;
    int bins, points;
    size_t stride;           /* of `spectra`, which keeps each one aligned */
    double complex *h;       /* [bins][points][speakers] */
    double complex *target;  /* [bins][bright] */
    double *loading[2];      /* by sz_role, [bins][speakers] */
    double complex *spectra; /* [speakers][stride] */
    double *lambda, *lags;
} workspace;

static workspace lay_out(const sz_problem *problem, sz_scratch *scratch)
{
    workspace w = {.problem = problem,
                   .grid = sz_broadband_grid(problem),
                   .bins = problem->grid.size + 1,
                   .points = problem->bright + problem->dark,
                   .stride = (size_t)problem->grid.size + 4};
    const size_t bins = w.bins;
    w.h = SZ_TAKE(scratch, double complex, bins *w.points * problem->speakers);
    w.target = SZ_TAKE(scratch, double complex, bins * problem->bright);
    for (sz_role role = SZ_BRIGHT; role <= SZ_DARK; role++)
        w.loading[role] = SZ_TAKE(scratch, double, bins * problem->speakers);
    w.spectra = SZ_TAKE(scratch, double complex, w.stride * problem->speakers);
    w.lambda = SZ_TAKE(scratch, double, bins);
    w.lags = SZ_TAKE(scratch, double, w.grid.size);
    return w;
}

size_t sz_correlate_bytes(const sz_problem *problem)
{
    sz_scratch scratch = {0};
    lay_out(problem, &scratch);
    return scratch.used;
}

static double complex *row_at(const workspace *w, int bin, int point)
{
    return w->h + ((size_t)bin * w->points + point) * w->problem->speakers;
}

/* Keeps a bin, with its bright part weighted by the band. */
static void keep(const workspace *w, int k, const sz_bin *bin)
{
    const sz_problem *problem = w->problem;
    const int bright = problem->bright, speakers = problem->speakers;
    const double gain = sz_band_gain(problem->settings->band, problem->grid, bin->hz);
    for (int i = 0; i < w->points * speakers; i++)
        row_at(w, k, 0)[i] = i < bright * speakers ? gain * bin->h[i] : bin->h[i];
    for (int m = 0; m < bright; m++)
        w->target[(size_t)k * bright + m] = gain * gain * bin->target[m];
    for (int l = 0; l < speakers; l++) {
        const size_t at = (size_t)k * speakers + l;
        w->loading[SZ_BRIGHT][at] =
            bin->bright_variance ? gain * gain * bin->bright_variance[l] : 0;
        w->loading[SZ_DARK][at] = bin->dark_variance ? bin->dark_variance[l] : 0;
    }
    w->lambda[k] = bin->lambda;
}

static sz_status gather(const workspace *w, const sz_bin_source *source, sz_error *error)
{
    const sz_problem *problem = w->problem;
    const int count = problem->array->count, speakers = problem->speakers;
    /* What one loudspeaker gives the bright and all the points, as a mean over the bins. */
    double bright_energy = 0, energy = 0;
    for (int k = 0; k < w->bins; k++) {
        const sz_bin *bin;
        const sz_status status =
            sz_job_cancelled(w->job) ? SZ_CANCELLED : source->at(source->context, k, &bin, error);
        if (status != SZ_OK)
            return status;
        keep(w, k, bin);
        const double complex *h = bin->array_h;
        bright_energy += creal(sz_inner(h, h, problem->bright * count)) / w->bins / count;
        energy += creal(sz_inner(h, h, w->points * count)) / w->bins / count;
    }
    const double least = least_loading * speakers * energy + 1e-100;
    for (int k = 0; k < w->bins; k++) {
        const double gain =
            sz_band_gain(problem->settings->band, problem->grid, k * w->grid.step_hz);
        for (int l = 0; l < speakers; l++)
            w->loading[SZ_DARK][(size_t)k * speakers + l] +=
                fmax(w->lambda[k], least) + (1 - gain * gain) * bright_energy;
    }
    return SZ_OK;
}

/* The cross-spectra of loudspeaker `a` with itself and those after it, over one role's points. */
static void cross_spectra(const workspace *w, sz_role role, int a)
{
    const sz_problem *problem = w->problem;
    const int first = role == SZ_BRIGHT ? 0 : problem->bright;
    const int end = role == SZ_BRIGHT ? problem->bright : w->points;
    for (int k = 0; k < w->bins; k++)
        for (int b = a; b < problem->speakers; b++) {
            double complex sum = a == b ? w->loading[role][(size_t)k * problem->speakers + a] : 0;
            for (int m = first; m < end; m++) {
                const double complex *row = row_at(w, k, m);
                sum += sz_product(conj(row[a]), row[b]);
            }
            w->spectra[b * w->stride + k] = sum / w->grid.size;
        }
}

static sz_status fill_matrix(const workspace *w, sz_role role, double *matrix, sz_error *error)
{
    const size_t taps = w->problem->taps, size = taps * w->problem->speakers;
    for (int a = 0; a < w->problem->speakers; a++) {
        if (sz_job_cancelled(w->job))
            return SZ_CANCELLED;
        cross_spectra(w, role, a);
        for (int b = a; b < w->problem->speakers; b++) {
            if (!sz_ifft(w->grid.size, w->spectra + b * w->stride, w->lags))
                return sz_out_of_memory(error);
            const size_t end = w->grid.size; /* where the negative lags count back from */
            for (size_t i = 0; i < taps; i++)
                for (size_t j = 0; j < taps; j++) {
                    matrix[(a * taps + i) * size + b * taps + j] =
                        w->lags[i >= j ? i - j : end + i - j];
                    matrix[(b * taps + i) * size + a * taps + j] =
                        w->lags[j >= i ? j - i : end + j - i];
                }
        }
    }
    return SZ_OK;
}

static sz_status fill_vector(const workspace *w, double *vector, sz_error *error)
{
    const sz_problem *problem = w->problem;
    const int taps = problem->taps;
    for (int l = 0; l < problem->speakers; l++) {
        for (int k = 0; k < w->bins; k++) {
            double complex sum = 0;
            for (int m = 0; m < problem->bright; m++)
                sum += sz_product(conj(row_at(w, k, m)[l]),
                                  w->target[(size_t)k * problem->bright + m]);
            w->spectra[k] = sum / w->grid.size;
        }
        if (!sz_ifft(w->grid.size, w->spectra, w->lags))
            return sz_out_of_memory(error);
        for (int i = 0; i < taps; i++)
            vector[l * taps + i] = w->lags[i];
    }
    return SZ_OK;
}

sz_status sz_correlate(const sz_problem *problem, const sz_bin_source *source, const sz_job *job,
                       const sz_broadband_system *system, sz_error *error)
{
    char *memory = sz_alloc(sz_correlate_bytes(problem), 1);
    if (!memory)
        return sz_out_of_memory(error);
    workspace w = lay_out(problem, &SZ_SCRATCH_IN(memory));
    w.job = job;
    sz_status status = gather(&w, source, error);
    if (status == SZ_OK)
        status = fill_matrix(&w, SZ_BRIGHT, system->bright, error);
    if (status == SZ_OK)
        status = fill_matrix(&w, SZ_DARK, system->dark, error);
    if (status == SZ_OK)
        status = fill_vector(&w, system->vector, error);
    free(memory);
    return status;
}
