/* The variable span trade-off filter of Lee et al., equation 17, at each frequency by itself. */
#include "dsp/design/methods/vast.h"

#include <string.h>

#include "dsp/base/complex.h"
#include "dsp/design/methods/eigenbasis.h"
#include "dsp/design/methods/list.h"
#include "dsp/design/programme/normal.h"

static sz_status check(const sz_problem *problem, sz_error *error)
{
    const int rank = problem->settings->rank;
    if (rank > problem->array->count)
        return sz_refuse(
            error,
            "design.rank %d is too high: method \"vast\" has one eigenvector for each of the "
            "%d loudspeakers",
            rank, problem->array->count);
    return SZ_OK;
}

static size_t work_bytes(const sz_problem *problem)
{
    const size_t basis = sz_eigenbasis_work_bytes(problem), match = sz_match_work_bytes(problem);
    return basis > match ? basis : match;
}

static sz_status solve_bin(const sz_problem *problem, const sz_bin *bin, void *work,
                           double complex *g, sz_error *error)
{
    const int speakers = problem->speakers, rank = sz_vast_rank(problem->settings, speakers);
    const double mu = problem->settings->mu;
    const int full_rank = bin->bright_variance ? speakers : sz_min(speakers, problem->bright);
    if (sz_vast_is_one_solve(mu, rank, full_rank)) {
        sz_bin scaled = *bin;
        scaled.lambda *= mu;
        return sz_match_pressure(problem, &scaled, (sz_point_weights){1, mu}, work, g, error);
    }

    sz_eigenbasis basis;
    const sz_status status = sz_eigenbasis_find(problem, bin, rank, work, &basis, error);
    memset(g, 0, speakers * sizeof *g);
    for (int v = 0; v < basis.count; v++) {
        const double complex *u = basis.vector + v * speakers;
        double complex pressure[SZ_MAX_RECEIVERS];
        sz_apply(bin->h, problem->bright, speakers, u, pressure);
        const double complex weight =
            sz_inner(pressure, bin->target, problem->bright) / (mu + basis.value[v]);
        sz_add_combination(u, 1, speakers, &weight, g);
    }
    return status;
}

const sz_method sz_method_vast = {.name = "vast",
                                  .uses_lambda = true,
                                  .by_covariance = true,
                                  .check = check,
                                  .work_bytes = work_bytes,
                                  .solve_bin = solve_bin};
