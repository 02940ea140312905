/* What one loudspeaker gives by itself, in the same room. It need not be in the subarray. */
#include "dsp/design/targets/list.h"

static sz_status check(const sz_problem *problem, sz_error *error)
{
    const int number = problem->settings->target_speaker;
    if (number < 1 || number > problem->array->count)
        return sz_refuse(error,
                         "design.target_speaker is %d, but the loudspeakers are numbered 1 to %d",
                         number, problem->array->count);
    return SZ_OK;
}

static sz_wave wave(const sz_problem *problem)
{
    return (sz_wave){.source = problem->array->position[problem->settings->target_speaker - 1]};
}

static sz_arrival arrival(const sz_problem *problem, const sz_problem_zone *zone, sz_point at,
                          sz_point shift)
{
    (void)zone, (void)shift;
    return sz_point_arrival(wave(problem).source, at, problem->speed_of_sound);
}

static void weights(const sz_problem *problem, const sz_problem_zone *zone, double hz,
                    double complex *g)
{
    (void)zone, (void)hz;
    g[problem->settings->target_speaker - 1] = 1;
}

const sz_target sz_target_speaker = {
    .name = "speaker", .check = check, .arrival = arrival, .weights = weights, .wave = wave};
