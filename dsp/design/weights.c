/* One frequency alone, straight from the room model through the general solver. */
#include <stdlib.h>
#include <string.h>

#include "dsp/design/designer.h"
#include "dsp/design/schedule.h"
#include "dsp/design/solve/choose.h"
#include "dsp/design/solve/solver.h"
#include "dsp/design/zones/transfer.h"

typedef struct {
    sz_stated_problem stated;
    sz_room *room;
    sz_transfer *transfer;
    sz_solver *solver;
    const sz_bin *bin;
} frequency;

static sz_status select_subarray(frequency *f, sz_error *error)
{
    sz_problem *problem = &f->stated.problem;
    sz_subarray subarray = {problem->settings->subarray, problem->settings->subarray_offset};
    sz_status status = SZ_OK;
    if (subarray.rule == SZ_SUBARRAY_AUTO)
        status =
            sz_choose_subarray(problem, &(sz_zone_source){.room = f->room}, NULL, &subarray, error);
    if (status == SZ_OK)
        sz_subarray_select(problem, subarray);
    return status;
}

/* The caller releases `f`, which is zeroed, whatever the status. */
static sz_status set_up(frequency *f, const sz_scene *scene, int input, bool solving, double hz,
                        sz_error *error)
{
    const sz_problem *problem = sz_problem_state(&f->stated, scene, input);
    sz_status status = sz_scene_room(scene, &f->room, error);
    if (status == SZ_OK && solving)
        status = select_subarray(f, error);
    if (status != SZ_OK)
        return status;
    f->transfer = sz_transfer_new(problem, &(sz_zone_source){.room = f->room});
    f->solver = sz_solver_new(problem, solving ? sz_method_at(problem->settings->method) : NULL);
    if (!f->transfer || !f->solver)
        return sz_out_of_memory(error);
    return sz_solver_set_up(f->solver, sz_transfer_at_hz(f->transfer, hz), &f->bin, error);
}

static void release(frequency *f)
{
    sz_solver_free(f->solver);
    sz_transfer_free(f->transfer);
    sz_room_free(f->room);
}

static sz_status check(const sz_scene *scene, int input, double hz, sz_error *error)
{
    const sz_status status = sz_scene_check(scene, error);
    if (status != SZ_OK)
        return status;
    if (input < 0 || input >= sz_scene_inputs(scene))
        return sz_refuse(error, "there is no input number %d", input);
    if (!(hz >= 0 && isfinite(hz)))
        return sz_refuse(error, "the frequency must be 0 Hz or more, not %g", hz);
    if (sz_scene_needs_averages(scene))
        return sz_refuse(error,
                         "a tolerance or interpolation has no weights for one frequency alone");
    const sz_method *method = sz_method_at(sz_scene_programme(scene, input)->design.method);
    if (!method->solve_bin)
        return sz_refuse(error,
                         "the method \"%s\" is broadband: it has no weights for one frequency",
                         method->name);
    return SZ_OK;
}

sz_status sz_design_weights(const sz_scene *scene, int input, double hz, double complex *g,
                            sz_error *error)
{
    frequency f = {0};
    const sz_problem *problem = &f.stated.problem;
    double complex weights[SZ_MAX_SPEAKERS];
    sz_status status = check(scene, input, hz, error);
    if (status == SZ_OK)
        status = set_up(&f, scene, input, true, hz, error);
    if (status == SZ_OK)
        status = sz_solver_solve(f.solver, weights, error);
    if (status == SZ_OK) {
        sz_hold_level(problem, f.bin, weights);
        memset(g, 0, scene->array.count * sizeof *g);
        for (int l = 0; l < problem->speakers; l++)
            g[problem->speaker[l]] = weights[l];
    }
    release(&f);
    return status;
}

sz_status sz_judge_weights(const sz_scene *scene, int input, double hz, const double complex *g,
                           sz_bin_energies *energies, sz_error *error)
{
    frequency f = {0};
    const sz_status status = set_up(&f, scene, input, false, hz, error);
    if (status == SZ_OK)
        *energies = sz_bin_judge(&f.stated.problem, f.bin, g);
    release(&f);
    return status;
}
