#include "dsp/design/level.h"

#include "dsp/base/complex.h"
#include "dsp/base/wide.h"
#include "dsp/design/solve/solver.h"

enum {
    FREQUENCIES = 3,
    BLOCK = 16 /* taps: a filter's stride is a multiple of it */
};

static const double collapse_db = 30;

/* Each block of taps is turned by one phasor, and each place in a block by its own in the end. */
SZ_INLINE void add_blocks(const float *restrict taps, size_t count, double complex turn,
                          float *restrict re, float *restrict im)
{
    double complex phasor = 1;
    for (size_t n = 0; n < count; n += BLOCK, phasor = sz_product(phasor, turn)) {
        const float cosine = (float)creal(phasor), sine = (float)cimag(phasor);
#pragma GCC unroll 16
        for (int i = 0; i < BLOCK; i++) {
            re[i] += cosine * taps[n + i];
            im[i] += sine * taps[n + i];
        }
    }
}

SZ_WIDE void add_blocks_wide(const float *restrict taps, size_t count, double complex turn,
                             float *restrict re, float *restrict im)
{
    add_blocks(taps, count, turn, re, im);
}

static void respond(const sz_problem *problem, const sz_filters *filters, double hz,
                    double complex *g)
{
    const double complex step = sz_delay_phasor(hz, 1 / problem->rate);
    const double complex turn = sz_delay_phasor(hz, BLOCK / problem->rate);
    for (int l = 0; l < problem->speakers; l++) {
        const float *taps = sz_filter(filters, problem->input, problem->speaker[l]);
        float re[BLOCK] = {0}, im[BLOCK] = {0};
        if (sz_runs_wide())
            add_blocks_wide(taps, filters->stride, turn, re, im);
        else
            add_blocks(taps, filters->stride, turn, re, im);
        g[l] = 0;
        for (int i = BLOCK - 1; i >= 0; i--)
            g[l] = sz_product(g[l], step) + sz_complex(re[i], im[i]);
    }
}

typedef struct {
    double bright, target, effort;
} sums;

/* Of the filters or, with none, of the method's weights. */
static sz_status add_up(const sz_problem *problem, sz_transfer *transfer, sz_solver *solver,
                        const sz_filters *filters, sums *sum, sz_error *error)
{
    for (int f = 0; f < FREQUENCIES; f++) {
        const int index = sz_problem_sample_bin(problem, f, FREQUENCIES);
        const sz_bin *bin;
        double complex g[SZ_MAX_SPEAKERS];
        sz_status status =
            sz_solver_set_up(solver, sz_transfer_at_bin(transfer, index), &bin, error);
        if (status == SZ_OK && !filters)
            status = sz_solver_solve(solver, g, error);
        if (status != SZ_OK)
            return status;
        if (filters)
            respond(problem, filters, bin->hz, g);
        else
            sz_hold_level(problem, bin, g);
        const sz_bin_energies mean = sz_bin_judge(problem, bin, g);
        *sum =
            (sums){sum->bright + mean.bright, sum->target + mean.target, sum->effort + mean.effort};
    }
    return SZ_OK;
}

static double shortfall_db(sums sum)
{
    return sz_db_from_energy(sum.target) - sz_db_from_energy(sum.bright);
}

static const char *cause(const sz_design_settings *settings, bool by_bins, sums weights)
{
    if (!by_bins)
        return "try another design.delay, a higher design.rank or a lower design.lambda";
    if (shortfall_db(weights) < collapse_db / 2)
        return "the sound falls outside the taps; raise design.delay or design.taps";
    if (settings->lambda.mode == SZ_LAMBDA_AUTO || settings->level == SZ_LEVEL_HOLD)
        return "design.max_gain_db or design.xi is too low for responses this weak";
    return "design.lambda is too high, or design.xi too low, for responses this weak";
}

static sz_status judge(const sz_problem *problem, sz_transfer *transfer, sz_solver *solver,
                       const sz_filters *filters, sz_input_report *report, sz_error *error)
{
    sums played = {0}, weights = {0};
    sz_status status = add_up(problem, transfer, solver, filters, &played, error);
    if (status != SZ_OK)
        return status;
    if (!isfinite(played.effort))
        return sz_fail(error, "the design gave filters that are not finite");
    if (played.effort == 0) {
        sz_report_warn(report, "the filters are silent");
    } else if (shortfall_db(played) > collapse_db) {
        const bool by_bins = sz_method_at(problem->settings->method)->solve_bin;
        if (by_bins)
            status = add_up(problem, transfer, solver, NULL, &weights, error);
        sz_report_warn(report, "its own level is over %g dB below the target: %s", collapse_db,
                       cause(problem->settings, by_bins, weights));
    }
    return status;
}

sz_status sz_check_level(const sz_problem *problem, const sz_zone_source *source,
                         const sz_filters *filters, sz_input_report *report, sz_error *error)
{
    sz_transfer *transfer = sz_transfer_new(problem, source);
    sz_solver *solver = transfer ? sz_solver_new(sz_transfer_problem(transfer),
                                                 sz_method_at(problem->settings->method))
                                 : NULL;
    const sz_status status =
        solver ? judge(sz_transfer_problem(transfer), transfer, solver, filters, report, error)
               : sz_out_of_memory(error);
    sz_solver_free(solver);
    sz_transfer_free(transfer);
    return status;
}
