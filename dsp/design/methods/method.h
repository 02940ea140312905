/* The table of design methods. A new method is one file here, and its name in list.h and method.c.
 */
#pragma once

#include <stddef.h>

#include "dsp/base/error.h"
#include "dsp/base/filters.h"
#include "dsp/base/job.h"
#include "dsp/design/programme/problem.h"

/* A broadband method's grid, which holds correlations' lags of both signs without aliasing. */
static inline sz_bin_grid sz_broadband_grid(const sz_problem *problem)
{
    return (sz_bin_grid){2 * problem->grid.size, problem->grid.step_hz / 2};
}

/* Gives the problem at any bin of that grid. *bin lasts until the next call. */
typedef struct {
    void *context;
    sz_status (*at)(void *context, int index, const sz_bin **bin, sz_error *error);
} sz_bin_source;

/* A method has solve_bin, solve_taps, or give_taps and check_given. The other hooks may be NULL. */
typedef struct {
    const char *name;
    bool uses_lambda;
    bool by_means;         /* as in sz_problem */
    bool by_covariance;    /* it needs of the zones only H'H, H'd and d'd */
    bool matches_pressure; /* solve_bin is sz_match_pressure, with sz_problem_weights */
    /* Refuses at once a problem that the method does not fit. */
    sz_status (*check)(const sz_problem *problem, sz_error *error);
    /* Scratch memory for solve_bin, of which each thread has its own, or all that solve_taps will
     * allocate. */
    size_t (*work_bytes)(const sz_problem *problem);
    /* The weights g[problem->speakers] at one frequency, with the target's delay. */
    sz_status (*solve_bin)(const sz_problem *problem, const sz_bin *bin, void *work,
                           double complex *g, sz_error *error);
    /* A broadband method writes the finished taps of the loudspeakers that are on. */
    sz_status (*solve_taps)(const sz_problem *problem, const sz_bin_source *bins, const sz_job *job,
                            sz_filters *filters, sz_error *error);
    /* A method that has its filters already needs no room and no fit. It writes all of the input's
     * filters and which are on. With SZ_OK, `remark` may hold a warning. */
    sz_status (*check_given)(const sz_scene *scene, int input, sz_error *error);
    sz_status (*give_taps)(const sz_scene *scene, const sz_problem *problem, sz_filters *filters,
                           sz_error *remark);
} sz_method;

/* NULL past the end of the table. */
const sz_method *sz_method_at(int index);
const char *sz_method_name(int index);
