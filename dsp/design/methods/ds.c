/* Delay and sum: section 2.1 of Köhne and Seindal. Every loudspeaker has the same gain, and the
 * delay that brings its direct sound to the zone's centre in step with the others. The common gain
 * and phase give the centre what the target asks of the nearest bright point. */
#include <string.h>

#include "dsp/design/methods/list.h"
#include "dsp/design/targets/geometry.h"

/* With no geometry, the measured phases at the first microphone stand for the delays. */
static double complex align_phases(const sz_problem *problem, const sz_problem_zone *zone,
                                   const sz_bin *bin, double complex *beam)
{
    const double complex *h = bin->h + zone->first * problem->speakers;
    double sum = 0;
    for (int l = 0; l < problem->speakers; l++) {
        sum += cabs(h[l]);
        beam[l] = cexp(-I * carg(h[l]));
    }
    return sum > 0 ? bin->target[zone->first] / sum : 0;
}

static double complex steer(const sz_problem *problem, const sz_problem_zone *zone,
                            const sz_bin *bin, double complex *beam)
{
    sz_steer(problem, problem->speaker, problem->speakers, zone->zone->region.position, bin->hz,
             beam);
    return bin->target[sz_central_receiver(problem, zone)];
}

/* Several bright zones get a beam each. */
static sz_status solve_bin(const sz_problem *problem, const sz_bin *bin, void *work,
                           double complex *g, sz_error *error)
{
    (void)work, (void)error;
    memset(g, 0, problem->speakers * sizeof *g);
    for (int z = 0; z < problem->bright_zones; z++) {
        const sz_problem_zone *zone = &problem->zone[z];
        double complex beam[SZ_MAX_SPEAKERS];
        const double complex gain =
            (sz_zone_faces_array(problem, zone) ? steer : align_phases)(problem, zone, bin, beam);
        sz_add_combination(beam, 1, problem->speakers, &gain, g);
    }
    return SZ_OK;
}

const sz_method sz_method_ds = {.name = "ds", .solve_bin = solve_bin};
