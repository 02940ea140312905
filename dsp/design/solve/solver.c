#include "dsp/design/solve/solver.h"

#include <stdlib.h>

#include "dsp/base/complex.h"
#include "dsp/base/memory.h"
#include "dsp/design/programme/energies.h"
#include "dsp/design/solve/lambda.h"
#include "dsp/design/targets/target.h"

struct sz_solver {
    const sz_problem *problem;
    const sz_method *method;
    sz_bin bin;
    double complex *h;
    void *method_work, *target_work;
    double variance[2][SZ_MAX_SPEAKERS]; /* by sz_role */
    double complex target[];
};

static size_t matrix_bytes(const sz_problem *problem)
{
    return sizeof(double complex) * (problem->bright + problem->dark) * problem->speakers;
}

static size_t method_bytes(const sz_problem *problem, const sz_method *method)
{
    return method && method->solve_bin && method->work_bytes ? method->work_bytes(problem) : 0;
}

sz_solver *sz_solver_new(const sz_problem *problem, const sz_method *method)
{
    sz_solver *solver = calloc(1, sizeof *solver + problem->bright * sizeof(double complex));
    if (!solver)
        return NULL;
    solver->problem = problem;
    solver->method = method;
    solver->h = sz_alloc(matrix_bytes(problem), 1);
    solver->method_work = sz_alloc(method_bytes(problem, method), 1);
    solver->target_work = sz_alloc(sz_target_work_bytes(problem), 1);
    if (!solver->h || !solver->method_work || !solver->target_work) {
        sz_solver_free(solver);
        return NULL;
    }
    return solver;
}

void sz_solver_free(sz_solver *solver)
{
    if (solver) {
        free(solver->h);
        free(solver->method_work);
        free(solver->target_work);
    }
    free(solver);
}

size_t sz_solver_bytes(const sz_problem *problem, const sz_method *method)
{
    return sizeof(sz_solver) + problem->bright * sizeof(double complex) + matrix_bytes(problem) +
           method_bytes(problem, method) + sz_target_work_bytes(problem);
}

sz_status sz_solver_set_up(sz_solver *solver, const sz_bin *whole, const sz_bin **bin,
                           sz_error *error)
{
    const sz_problem *problem = solver->problem;
    const int count = problem->array->count, speakers = problem->speakers;
    solver->bin = *whole;
    solver->bin.lambda = sz_lambda_at(problem->settings, whole->hz);
    if (!whole->target)
        solver->bin.target = solver->target;
    if (speakers < count) {
        for (int m = 0; m < problem->bright + problem->dark; m++)
            for (int l = 0; l < speakers; l++)
                solver->h[m * speakers + l] = whole->h[m * count + problem->speaker[l]];
        solver->bin.h = solver->h;
    }
    if (whole->bright_variance) {
        for (int l = 0; l < speakers; l++) {
            solver->variance[SZ_BRIGHT][l] = whole->bright_variance[problem->speaker[l]];
            solver->variance[SZ_DARK][l] = whole->dark_variance[problem->speaker[l]];
        }
        solver->bin.bright_variance = solver->variance[SZ_BRIGHT];
        solver->bin.dark_variance = solver->variance[SZ_DARK];
    }
    *bin = &solver->bin;
    if (whole->target)
        return SZ_OK;
    return sz_target_at(problem, &solver->bin, solver->target_work, solver->target, error);
}

static void scale_weights(double complex *g, int speakers, double scale)
{
    for (int l = 0; l < speakers; l++)
        g[l] *= scale;
}

sz_status sz_solver_solve(sz_solver *solver, double complex *g, sz_error *error)
{
    const sz_problem *problem = solver->problem;
    const sz_method *method = solver->method;
    if (problem->settings->lambda.mode != SZ_LAMBDA_AUTO || !method->uses_lambda)
        return method->solve_bin(problem, &solver->bin, solver->method_work, g, error);
    const double ceiling = sz_gain_from_db(problem->settings->max_gain_db);
    sz_lambda_search search = sz_lambda_search_start(solver->bin.lambda, ceiling);
    double peak;
    do {
        solver->bin.lambda = search.lambda;
        const sz_status status =
            method->solve_bin(problem, &solver->bin, solver->method_work, g, error);
        if (status != SZ_OK)
            return status;
        peak = sz_peak_weight(g, problem->speakers);
    } while (sz_lambda_search_next(&search, peak));
    if (peak > ceiling)
        scale_weights(g, problem->speakers, ceiling / peak);
    return SZ_OK;
}

double sz_hold_scale(double target_energy, double bright_energy)
{
    return bright_energy > 0 ? sqrt(target_energy / bright_energy) : 1;
}

void sz_hold_level(const sz_problem *problem, const sz_bin *bin, double complex *g)
{
    if (problem->settings->level != SZ_LEVEL_HOLD)
        return;
    const double most =
        sz_gain_from_db(problem->settings->max_gain_db) / sz_peak_weight(g, problem->speakers);
    const sz_bin_energies mean = sz_bin_judge(problem, bin, g);
    scale_weights(g, problem->speakers, fmin(sz_hold_scale(mean.target, mean.bright), most));
}
