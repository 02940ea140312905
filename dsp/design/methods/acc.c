/* Acoustic contrast control: equation 2.14 of Köhne and Seindal, and with variances equation 29 of
 * Møller et al. An eigenvector has no scale or phase of its own, so each bin's is given the
 * target's energy, and the phase that brings it nearest to the target. */
#include <string.h>

#include "dsp/base/complex.h"
#include "dsp/design/methods/eigenbasis.h"
#include "dsp/design/methods/list.h"

static sz_status solve_bin(const sz_problem *problem, const sz_bin *bin, void *work,
                           double complex *g, sz_error *error)
{
    sz_eigenbasis basis;
    const sz_status status = sz_eigenbasis_find(problem, bin, 1, work, &basis, error);
    memset(g, 0, problem->speakers * sizeof *g);
    if (status != SZ_OK || basis.count == 0)
        return status;

    double complex pressure[SZ_MAX_RECEIVERS];
    sz_apply(bin->h, problem->bright, problem->speakers, basis.vector, pressure);
    const double energy = creal(sz_inner(pressure, pressure, problem->bright));
    if (energy == 0)
        return SZ_OK;
    const double wanted = creal(sz_inner(bin->target, bin->target, problem->bright));
    const double phase = carg(sz_inner(pressure, bin->target, problem->bright));
    const double complex scale = sqrt(wanted / energy) * cexp(I * phase);
    sz_add_combination(basis.vector, 1, problem->speakers, &scale, g);
    return SZ_OK;
}

const sz_method sz_method_acc = {.name = "acc",
                                 .uses_lambda = true,
                                 .by_covariance = true,
                                 .work_bytes = sz_eigenbasis_work_bytes,
                                 .solve_bin = solve_bin};
