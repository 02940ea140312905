#include "dsp/design/solve/pass.h"

#include <stdlib.h>

#include "dsp/design/solve/solver.h"
#include "dsp/design/zones/transfer.h"

/* Enough to repay starting the phasors. */
enum {
    BINS_PER_TASK = 16
};

typedef struct {
    sz_transfer *transfer;
    sz_solver *solver;
} general_slot;

static size_t general_slot_bytes(const sz_problem *problem)
{
    return sz_transfer_bytes(problem) +
           sz_solver_bytes(problem, sz_method_at(problem->settings->method));
}

static void close_general_slot(void *slot)
{
    general_slot *self = slot;
    sz_transfer_free(self->transfer);
    sz_solver_free(self->solver);
    free(self);
}

static void *open_general_slot(void *argument)
{
    const sz_pass *pass = argument;
    const sz_problem *problem = pass->problem;
    general_slot *self = malloc(sizeof *self);
    if (!self)
        return NULL;
    self->transfer = sz_transfer_new(problem, &pass->source);
    self->solver = sz_solver_new(problem, sz_method_at(problem->settings->method));
    if (self->transfer && self->solver)
        return self;
    close_general_slot(self);
    return NULL;
}

static sz_status solve_task(void *argument, void *slot, int index, sz_error *error)
{
    const sz_pass *pass = argument;
    const general_slot *self = slot;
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
        if (status != SZ_OK)
            return status;
        sz_hold_level(pass->problem, bin, g);
        for (int l = 0; l < pass->problem->speakers; l++)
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
                            .slot_bytes = general_slot_bytes(pass->problem),
                            .open = open_general_slot,
                            .close = close_general_slot,
                            .run = solve_task};
    return sz_stage_run(&stage, pass->job, error);
}

size_t sz_pass_general_bytes(const sz_problem *problem)
{
    return sz_stage_bytes(general_slot_bytes(problem));
}

static sz_status set_up_bin(void *slot, int index, const sz_bin **bin, sz_error *error)
{
    const general_slot *self = slot;
    return sz_solver_set_up(self->solver, sz_transfer_at_bin(self->transfer, index), bin, error);
}

sz_status sz_solve_broadband(const sz_problem *problem, const sz_room *room, const sz_job *job,
                             sz_filters *filters, sz_error *error)
{
    sz_problem fine = *problem;
    fine.grid = sz_broadband_grid(problem);
    sz_table *table = sz_table_new();
    sz_status status = table ? SZ_OK : sz_out_of_memory(error);
    const sz_job tabulating = sz_job_part(job, 0, 0);
    if (status == SZ_OK && !problem->free_field)
        status = sz_table_fill(table, room, problem->receiver, problem->bright + problem->dark,
                               fine.grid, (sz_bins){0, fine.grid.size / 2 + 1}, &tabulating,
                               &(int){0}, error);
    const sz_zone_source source = {room, problem->free_field ? NULL : table};
    general_slot slot = {0};
    if (status == SZ_OK) {
        slot = (general_slot){sz_transfer_new(&fine, &source), sz_solver_new(&fine, NULL)};
        const sz_method *method = sz_method_at(problem->settings->method);
        status = slot.transfer && slot.solver
                     ? method->solve_taps(problem, &(sz_bin_source){&slot, set_up_bin}, job,
                                          filters, error)
                     : sz_out_of_memory(error);
    }
    sz_transfer_free(slot.transfer);
    sz_solver_free(slot.solver);
    sz_table_free(table);
    return status;
}

size_t sz_solve_broadband_bytes(const sz_problem *problem)
{
    const sz_bin_grid grid = sz_broadband_grid(problem);
    const size_t table = sz_table_bytes(problem->bright + problem->dark, problem->array->count,
                                        grid, grid.size / 2 + 1);
    return general_slot_bytes(problem) + (problem->free_field ? 0 : table);
}
