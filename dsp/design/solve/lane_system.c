#include "dsp/design/solve/lane_system.h"

#include "dsp/base/memory.h"
#include "dsp/design/solve/lambda.h"
#include "dsp/design/solve/solver.h"

static bool is_by_points(const sz_problem *problem, int points)
{
    return points > 0 && points <= problem->speakers && problem->settings->fit != SZ_FIT_EXACT;
}

int sz_lane_system_order(const sz_problem *problem, int points)
{
    return is_by_points(problem, points) ? points : problem->speakers;
}

static size_t entries_of(const sz_problem *problem, int points)
{
    const size_t order = sz_lane_system_order(problem, points);
    return (size_t)points * (problem->speakers + 1) + 2 * order * order + order +
           2 * problem->speakers;
}

size_t sz_lane_system_bytes(const sz_problem *problem, int points)
{
    return entries_of(problem, points) * SZ_MAX_LANES * sizeof(double complex);
}

bool sz_lane_system_init(sz_lane_system *system, const sz_problem *problem, int points, int lanes)
{
    const size_t entry = 2 * (size_t)lanes;
    const int order = sz_lane_system_order(problem, points);
    *system = (sz_lane_system){.bright = problem->bright,
                               .points = points,
                               .speakers = problem->speakers,
                               .by_points = is_by_points(problem, points),
                               .order = order,
                               .a = sz_alloc(entry * entries_of(problem, points), sizeof(double))};
    if (!system->a)
        return false;
    system->target = system->a + entry * points * problem->speakers;
    system->gram = system->target + entry * points;
    system->factor = system->gram + entry * order * order;
    system->y = system->factor + entry * order * order;
    system->g = system->y + entry * order;
    system->side = system->g + entry * problem->speakers;
    return true;
}

/* Each lane has its own search. One that has ended repeats its last solution until all have. */
static void search_lambdas(const sz_lane_system *system, const sz_lane_kernel *kernel,
                           double ceiling, double *lambda, double *peak)
{
    const int lanes = kernel->lanes;
    sz_lambda_search search[SZ_MAX_LANES];
    for (int lane = 0; lane < lanes; lane++)
        search[lane] = sz_lambda_search_start(lambda[lane], ceiling);
    for (bool searching = true; searching;) {
        kernel->solve(system, lambda, peak);
        searching = false;
        for (int lane = 0; lane < lanes; lane++) {
            searching |= sz_lambda_search_next(&search[lane], sqrt(peak[lane]));
            lambda[lane] = search[lane].lambda;
        }
    }
}

void sz_lane_system_solve(const sz_lane_system *system, const sz_lane_kernel *kernel,
                          const sz_pass *pass, int bin, sz_lane_levels levels)
{
    const sz_design_settings *settings = pass->problem->settings;
    const sz_spectra *spectra = pass->spectra;
    const bool automatic = settings->lambda.mode == SZ_LAMBDA_AUTO;
    const bool hold = settings->level == SZ_LEVEL_HOLD && !spectra->factors;
    const double ceiling = automatic || hold ? sz_gain_from_db(settings->max_gain_db) : INFINITY;
    double lambda[SZ_MAX_LANES], peak[SZ_MAX_LANES], scale[SZ_MAX_LANES];
    double energy[SZ_MAX_LANES], target_energy[SZ_MAX_LANES];
    for (int lane = 0; lane < kernel->lanes; lane++)
        lambda[lane] = sz_lambda_at(settings, (bin + lane) * spectra->grid.step_hz);
    if (automatic)
        search_lambdas(system, kernel, ceiling, lambda, peak);
    else
        kernel->solve(system, lambda, hold ? peak : NULL);
    if (hold)
        levels.find(levels.context, system, energy, target_energy);
    for (int lane = 0; lane < kernel->lanes; lane++) {
        const double most = hold || automatic ? ceiling / sqrt(peak[lane]) : INFINITY;
        const double held = hold ? sz_hold_scale(target_energy[lane], energy[lane]) : 1;
        scale[lane] = fmin(held, most);
    }
    const size_t stride = sz_spectra_stride(spectra->grid);
    kernel->store(system, scale, spectra->weights + bin, stride);
    if (spectra->factors)
        kernel->store_equations(system, spectra->factors + sz_factor_offset(system->speakers, bin),
                                spectra->sides + bin, stride);
}
