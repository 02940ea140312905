#include "dsp/design/solve/pass.h"

#include <stdlib.h>

#include "dsp/base/memory.h"
#include "dsp/design/programme/energies.h"
#include "dsp/design/solve/equations.h"
#include "dsp/design/solve/solver.h"
#include "dsp/design/zones/transfer.h"

/* Enough to repay starting the phasors. */
enum {
    BINS_PER_TASK = 16
};

typedef struct {
    sz_transfer *transfer;
    sz_solver *solver;
    void *equations;
} general_slot;

static size_t general_slot_bytes(const sz_problem *problem, bool averaged)
{
    const sz_problem of_rows = sz_problem_of_rows(problem, averaged);
    const sz_method *method = sz_method_at(problem->settings->method);
    return sz_transfer_bytes(problem, averaged) + sz_equations_work_bytes(problem) +
           sz_solver_bytes(&of_rows, method) +
           (method->solve_bin ? 0 : method->work_bytes(&of_rows));
}

static void close_general_slot(void *slot)
{
    general_slot *self = slot;
    sz_transfer_free(self->transfer);
    sz_solver_free(self->solver);
    free(self->equations);
    free(self);
}

static void *open_general_slot(void *argument)
{
    const sz_pass *pass = argument;
    const sz_method *method = sz_method_at(pass->problem->settings->method);
    general_slot *self = calloc(1, sizeof *self);
    if (!self)
        return NULL;
    self->transfer = sz_transfer_new(pass->problem, &pass->source);
    self->equations = sz_alloc(sz_equations_work_bytes(pass->problem), 1);
    if (self->transfer)
        self->solver = sz_solver_new(sz_transfer_problem(self->transfer), method);
    if (self->solver && self->equations)
        return self;
    close_general_slot(self);
    return NULL;
}

static sz_status solve_task(void *argument, void *slot, int index, sz_error *error)
{
    const sz_pass *pass = argument;
    const general_slot *self = slot;
    const sz_problem *problem = sz_transfer_problem(self->transfer);
    const int first = pass->bins.first + index * BINS_PER_TASK;
    sz_transfer_restart(self->transfer);
    for (int k = first; k < sz_min(first + BINS_PER_TASK, pass->bins.end); k++) {
        if (sz_job_cancelled(pass->job))
            return sz_design_cancelled(error);
        const sz_bin *bin;
        double complex g[SZ_MAX_SPEAKERS];
        sz_status status =
            sz_solver_set_up(self->solver, sz_transfer_at_bin(self->transfer, k), &bin, error);
        if (status == SZ_OK)
            status = sz_solver_solve(self->solver, g, error);
        if (status == SZ_OK && pass->spectra->factors)
            status = sz_store_equations(problem, bin, k, self->equations, pass->spectra, error);
        if (status != SZ_OK)
            return status;
        if (!pass->spectra->factors)
            sz_hold_level(problem, bin, g);
        for (int l = 0; l < problem->speakers; l++)
            sz_spectrum_of(pass->spectra, l)[k] = (float complex)g[l];
    }
    return SZ_OK;
}

sz_status sz_pass_general(const sz_pass *pass, sz_error *error)
{
    const int bins = pass->bins.end - pass->bins.first;
    const sz_stage stage = {.count = (bins + BINS_PER_TASK - 1) / BINS_PER_TASK,
                            .argument = (void *)pass,
                            .operations = INFINITY,
                            .slot_bytes = general_slot_bytes(pass->problem, pass->source.averages),
                            .open = open_general_slot,
                            .close = close_general_slot,
                            .run = solve_task};
    return sz_stage_run(&stage, pass->job, error);
}

size_t sz_pass_general_bytes(const sz_problem *problem, bool averaged)
{
    const size_t bytes = general_slot_bytes(problem, averaged);
    return sz_method_at(problem->settings->method)->solve_bin ? sz_stage_bytes(bytes) : bytes;
}

sz_status sz_pass_levels(const sz_pass *pass, float *energy, float *target_energy, sz_error *error)
{
    general_slot *self = open_general_slot((void *)pass);
    if (!self)
        return sz_out_of_memory(error);
    const sz_problem *problem = sz_transfer_problem(self->transfer);
    const int step = pass->source.table || pass->source.averages || problem->free_field ? 1 : 16;
    sz_status status = SZ_OK;
    for (int k = pass->bins.first; k < pass->bins.end && status == SZ_OK; k++) {
        energy[k] = target_energy[k] = 0;
        if (k % step)
            continue;
        const sz_bin *bin;
        status = sz_job_cancelled(pass->job)
                     ? sz_design_cancelled(error)
                     : sz_solver_set_up(self->solver, sz_transfer_at_bin(self->transfer, k), &bin,
                                        error);
        if (status != SZ_OK)
            break;
        double complex g[SZ_MAX_SPEAKERS];
        for (int l = 0; l < problem->speakers; l++)
            g[l] = sz_spectrum_of(pass->spectra, l)[k];
        const sz_bin_energies mean = sz_bin_judge(problem, bin, g);
        energy[k] = (float)mean.bright;
        target_energy[k] = (float)mean.target;
    }
    close_general_slot(self);
    return status;
}

static sz_status set_up_bin(void *slot, int index, const sz_bin **bin, sz_error *error)
{
    const general_slot *self = slot;
    return sz_solver_set_up(self->solver, sz_transfer_at_bin(self->transfer, index), bin, error);
}

sz_status sz_solve_broadband(const sz_problem *problem, const sz_zone_source *source,
                             const sz_job *job, sz_filters *filters, sz_error *error)
{
    sz_problem fine = *problem;
    fine.grid = sz_broadband_grid(problem);
    general_slot *slot = open_general_slot(&(sz_pass){.problem = &fine, .source = *source});
    if (!slot)
        return sz_out_of_memory(error);
    const sz_problem of_rows = sz_problem_of_rows(problem, source->averages);
    const sz_method *method = sz_method_at(problem->settings->method);
    const sz_status status =
        method->solve_taps(&of_rows, &(sz_bin_source){slot, set_up_bin}, job, filters, error);
    close_general_slot(slot);
    return status;
}
