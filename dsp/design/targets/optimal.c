/* The unit target at the first ear, and at the second the level and phase that cost the least
 * effort: equation 29 of Gallian et al., within the limits of their equation 32. */
#include "dsp/design/programme/normal.h"
#include "dsp/design/targets/list.h"

static sz_status check(const sz_problem *problem, sz_error *error)
{
    if (problem->bright != 2)
        return sz_refuse(error,
                         "target \"optimal\" needs two bright points, not %d: give the zone "
                         "shape = \"ears\", or two microphones",
                         problem->bright);
    return SZ_OK;
}

/* The effort is a bowl round the free optimum, so the best allowed ratio is the nearest one. */
static double complex limit(double complex ratio, const sz_design_settings *settings)
{
    const double max_phase = settings->target_max_ipd * M_PI / 180;
    const double max_level = sz_gain_from_db(settings->target_max_ild_db);
    const double phase = fmax(-max_phase, fmin(carg(ratio), max_phase));
    const double level = cabs(ratio) * cos(phase - carg(ratio));
    return fmax(1 / max_level, fmin(level, max_level)) * cexp(I * phase);
}

/* The effort is that of pressure matching, under the weights of wPM where that is the method. */
static sz_status solve(const sz_problem *problem, const sz_bin *bin, void *work,
                       double complex *target, sz_error *error)
{
    sz_normal normal =
        sz_normal_take(&SZ_SCRATCH_IN(work), problem->bright + problem->dark, problem->speakers, 1);
    const sz_status status =
        sz_normal_factor_bin(&normal, problem, bin, sz_problem_weights(problem), error);
    if (status != SZ_OK)
        return status;

    double complex first[SZ_MAX_SPEAKERS], second[SZ_MAX_SPEAKERS];
    sz_normal_match(&normal, (const double complex[]){1, 0}, 2, first);
    sz_normal_match(&normal, (const double complex[]){0, 1}, 2, second);
    const double effort = creal(sz_inner(second, second, problem->speakers));
    const double complex ratio =
        effort > 0 ? -sz_inner(second, first, problem->speakers) / effort : 1;
    const sz_arrival unit =
        sz_target_unit.arrival(problem, problem->zone, (sz_point){0}, (sz_point){0});
    target[0] = sz_arrival_at(unit, problem->receiver, problem->speed_of_sound, bin->hz);
    target[1] = target[0] * limit(ratio, problem->settings);
    return SZ_OK;
}

const sz_target sz_target_optimal = {.name = "optimal", .check = check, .solve = solve};
