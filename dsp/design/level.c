#include "dsp/design/level.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/complex.h"
#include "dsp/base/memory.h"
#include "dsp/base/wide.h"
#include "dsp/design/solve/solver.h"
#include "dsp/design/targets/target.h"

enum {
    FREQUENCIES = 3,
    BLOCK = 8 /* taps: a filter's stride is a multiple of it */
};

static const double collapse_db = 30;

typedef float block_of_taps __attribute__((vector_size(BLOCK * sizeof(float))));
typedef float phasors[2 * FREQUENCIES]; /* real and imaginary parts in turn */
typedef double complex responses[FREQUENCIES][SZ_MAX_SPEAKERS];

/* Each block of taps is turned by one phasor, and each place in a block by its own in the end. */
SZ_INLINE void add_blocks(const float *taps, int blocks, phasors *turns, block_of_taps *result)
{
    block_of_taps sums[2 * FREQUENCIES] = {0}, block;
    for (int n = 0; n < blocks; n++) {
        memcpy(&block, taps + n * BLOCK, sizeof block);
#pragma GCC unroll 6
        for (int part = 0; part < 2 * FREQUENCIES; part++)
            sums[part] += turns[n][part] * block;
    }
#pragma GCC unroll 6
    for (int part = 0; part < 2 * FREQUENCIES; part++)
        result[part] = sums[part];
}

SZ_WIDE void add_blocks_wide(const float *taps, int blocks, phasors *turns, block_of_taps *result)
{
    add_blocks(taps, blocks, turns, result);
}

static sz_status respond(const sz_problem *problem, const sz_filters *filters, responses g,
                         sz_error *error)
{
    const int blocks = (int)(filters->stride / BLOCK);
    phasors *turns = sz_alloc(blocks, sizeof *turns);
    if (!turns)
        return sz_out_of_memory(error);
    double complex step[FREQUENCIES];
    for (int f = 0; f < FREQUENCIES; f++) {
        const double hz = sz_problem_sample_bin(problem, f, FREQUENCIES) * problem->grid.step_hz;
        const double complex turn = sz_delay_phasor(hz, BLOCK / problem->rate);
        double complex phasor = 1;
        for (int block = 0; block < blocks; block++, phasor = sz_product(phasor, turn)) {
            turns[block][2 * f] = (float)creal(phasor);
            turns[block][2 * f + 1] = (float)cimag(phasor);
        }
        step[f] = sz_delay_phasor(hz, 1 / problem->rate);
    }
    for (int l = 0; l < problem->speakers; l++) {
        const float *taps = sz_filter(filters, problem->input, problem->speaker[l]);
        block_of_taps sums[2 * FREQUENCIES];
        if (sz_runs_wide())
            add_blocks_wide(taps, blocks, turns, sums);
        else
            add_blocks(taps, blocks, turns, sums);
        for (int f = 0; f < FREQUENCIES; f++) {
            g[f][l] = 0;
            for (int i = BLOCK - 1; i >= 0; i--)
                g[f][l] =
                    sz_product(g[f][l], step[f]) + sz_complex(sums[2 * f][i], sums[2 * f + 1][i]);
        }
    }
    free(turns);
    return SZ_OK;
}

typedef struct {
    double bright, target, effort;
} sums;

/* Of the filters or, with none, of the method's weights. */
static sz_status add_up(const sz_problem *problem, sz_transfer *transfer, sz_solver *solver,
                        const sz_filters *filters, sums *sum, sz_error *error)
{
    responses g;
    sz_status status = filters ? respond(problem, filters, g, error) : SZ_OK;
    for (int f = 0; f < FREQUENCIES && status == SZ_OK; f++) {
        const int index = sz_problem_sample_bin(problem, f, FREQUENCIES);
        const sz_bin *bin;
        status = sz_solver_set_up(solver, sz_transfer_at_bin(transfer, index), &bin, error);
        if (status == SZ_OK && !filters)
            status = sz_solver_solve(solver, g[f], error);
        if (status != SZ_OK)
            break;
        if (!filters)
            sz_hold_level(problem, bin, g[f]);
        const sz_bin_energies mean = sz_bin_judge(problem, bin, g[f]);
        *sum =
            (sums){sum->bright + mean.bright, sum->target + mean.target, sum->effort + mean.effort};
    }
    return status;
}

static sz_status measure(const sz_problem *problem, const sz_zone_source *source,
                         const sz_filters *filters, sums *sum, sz_error *error)
{
    sz_transfer *transfer = sz_transfer_new(problem, source);
    sz_solver *solver = transfer ? sz_solver_new(sz_transfer_problem(transfer),
                                                 sz_method_at(problem->settings->method))
                                 : NULL;
    const sz_status status =
        solver ? add_up(sz_transfer_problem(transfer), transfer, solver, filters, sum, error)
               : sz_out_of_memory(error);
    sz_solver_free(solver);
    sz_transfer_free(transfer);
    return status;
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

sz_status sz_check_level(const sz_problem *problem, const sz_zone_source *source,
                         const sz_filters *filters, sz_input_report *report, sz_error *error)
{
    /* Most points are dark ones, and a target that needs no scratch does not read them. */
    sz_problem needed = *problem;
    if (!source->averages && sz_target_work_bytes(problem) == 0)
        needed.dark = 0;
    sums played = {0}, weights = {0};
    sz_status status = measure(&needed, source, filters, &played, error);
    if (status != SZ_OK)
        return status;
    if (!isfinite(played.effort))
        return sz_fail(error, "the design gave filters that are not finite");
    if (played.effort == 0) {
        sz_report_warn(report, "the filters are silent");
    } else if (shortfall_db(played) > collapse_db) {
        const bool by_bins = sz_method_at(problem->settings->method)->solve_bin;
        if (by_bins)
            status = measure(problem, source, NULL, &weights, error);
        sz_report_warn(report, "its own level is over %g dB below the target: %s", collapse_db,
                       cause(problem->settings, by_bins, weights));
    }
    return status;
}
