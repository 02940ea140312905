/* The variable span trade-off filter of Lee et al. as they give it: all taps of all loudspeakers
 * are solved for together. */
#include <stdlib.h>

#include "dsp/design/methods/correlation.h"
#include "dsp/design/methods/list.h"
#include "dsp/design/methods/vast.h"

/* Memory grows with the square of loudspeakers times taps, and time with the cube. */
enum {
    MAX_UNKNOWNS = 4096
};

static sz_status check(const sz_problem *problem, sz_error *error)
{
    const sz_design_settings *settings = problem->settings;
    const int speakers = problem->speakers, unknowns = speakers * problem->taps;
    if (unknowns > MAX_UNKNOWNS)
        return sz_refuse(error,
                         "method \"vast-time\" is limited to %d loudspeakers times taps, and %d x "
                         "%d is %d: use at most %d taps, or the method \"vast\"",
                         MAX_UNKNOWNS, speakers, problem->taps, unknowns,
                         MAX_UNKNOWNS / sz_max(speakers, 1));
    if (settings->rank > unknowns)
        return sz_refuse(
            error,
            "design.rank %d is too high: method \"vast-time\" has %d eigenvectors, for %d "
            "loudspeakers with %d taps",
            settings->rank, unknowns, speakers, problem->taps);
    if (settings->lambda.mode == SZ_LAMBDA_AUTO)
        return sz_refuse(error, "design.lambda \"auto\" works on each frequency, which the method "
                                "\"vast-time\" does not: give a number or a curve");
    return SZ_OK;
}

static size_t system_bytes(size_t size)
{
    return (2 * size + 1) * size * sizeof(double);
}

static size_t work_bytes(const sz_problem *problem)
{
    const int size = problem->speakers * problem->taps;
    const size_t first = sz_correlate_bytes(problem), second = sz_broadband_span_bytes(size);
    return system_bytes(size) + (first > second ? first : second);
}

static sz_status solve_taps(const sz_problem *problem, const sz_bin_source *bins, const sz_job *job,
                            sz_filters *filters, sz_error *error)
{
    const int taps = problem->taps;
    const size_t size = (size_t)problem->speakers * taps;
    double *memory = malloc(system_bytes(size));
    if (!memory)
        return sz_out_of_memory(error);
    const sz_broadband_system system = {size, memory, memory + size * size,
                                        memory + 2 * size * size};
    sz_status status = sz_correlate(problem, bins, job, &system, error);
    if (status == SZ_OK)
        status = sz_broadband_span(&system, sz_vast_rank(problem->settings, size),
                                   problem->settings->mu, job, error);
    for (int l = 0; l < problem->speakers && status == SZ_OK; l++) {
        float *filter = sz_filter(filters, problem->input, problem->speaker[l]);
        for (int i = 0; i < taps; i++)
            filter[i] = system.vector[l * taps + i];
    }
    free(memory);
    return status;
}

const sz_method sz_method_vast_time = {.name = "vast-time",
                                       .uses_lambda = true,
                                       .by_covariance = true,
                                       .check = check,
                                       .work_bytes = work_bytes,
                                       .solve_taps = solve_taps};
