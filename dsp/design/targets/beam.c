/* What the whole array gives in the same room as a delay-and-sum beamformer, section IV-C of
 * Gallian et al. It aims at the central bright point, where its direct sound is the unit target. */
#include "dsp/design/targets/list.h"

static sz_status check(const sz_problem *problem, sz_error *error)
{
    if (problem->array->kind == SZ_ARRAY_UNPLACED)
        return sz_refuse(error, "target \"beam\" needs the loudspeakers' positions: give them, or "
                                "use the target \"speaker\"");
    return sz_require_positions(problem, "beam", error);
}

static void weights(const sz_problem *problem, const sz_problem_zone *zone, double hz,
                    double complex *g)
{
    int speaker[SZ_MAX_SPEAKERS], count = 0;
    for (int l = 0; l < problem->array->count; l++)
        if (!problem->array->dead[l])
            speaker[count++] = l;
    double complex steered[SZ_MAX_SPEAKERS];
    const sz_point focus = problem->receiver[sz_central_receiver(problem, zone)].position;
    sz_steer(problem, speaker, count, focus, hz, steered);
    const double complex travel = sz_delay_phasor(hz, sz_travel_time(problem, zone));
    for (int l = 0; l < count; l++)
        g[speaker[l]] = steered[l] * travel;
}

const sz_target sz_target_beam = {.name = "beam", .check = check, .weights = weights};
