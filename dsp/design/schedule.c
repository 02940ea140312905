#include "dsp/design/schedule.h"

#include "dsp/design/fit/ceiling.h"
#include "dsp/design/fit/cut.h"
#include "dsp/design/fit/exact.h"
#include "dsp/design/methods/method.h"
#include "dsp/design/solve/choose.h"
#include "dsp/design/solve/lanes.h"
#include "dsp/design/targets/target.h"
#include "dsp/design/zones/poses.h"

#define MIB ((size_t)1 << 20)

/* The second is taken where it saves passes and leaves room for the filters to be played. */
static const size_t usual_budget = 256 * MIB, raised_budget = 512 * MIB;

/* The crossover lies where the wavenumber times the position's deviation reaches this, and never
 * within the bands of mean contrast. */
static const double lost_phase = 1.8, lowest_crossover_hz = 5050, crossover_width = 0.1;

bool sz_scene_needs_averages(const sz_scene *scene)
{
    for (int z = 0; z < scene->zone_count; z++) {
        const sz_zone *zone = &scene->zones[z];
        const sz_tolerance *tolerance = &zone->tolerance;
        const int heard = sz_scene_programme_of(scene, z);
        const bool has_image = heard >= 0 && zone->region.shape == SZ_SHAPE_HEAD &&
                               scene->programmes[heard].channels == SZ_STEREO &&
                               scene->programmes[heard].design.stereo_image > 0;
        if (has_image || sz_zone_has_poses(&scene->room, zone) ||
            sz_room_interpolates(&scene->room, &zone->region) || tolerance->temperature > 0 ||
            tolerance->gain_db > 0 || tolerance->phase > 0)
            return true;
    }
    return false;
}

bool sz_takes_averages(const sz_problem *problem)
{
    return sz_method_at(problem->settings->method)->by_covariance &&
           sz_target_kind_of(problem) != SZ_TARGET_SOLVED;
}

static bool is_by_bins(const sz_problem *problem)
{
    return sz_method_at(problem->settings->method)->solve_bin;
}

static sz_crossover crossover_for(const sz_scene *scene)
{
    double to_hz = lowest_crossover_hz, band[2];
    for (int z = 0; z < scene->zone_count; z++) {
        const sz_zone *zone = &scene->zones[z];
        if (zone->tolerance.position == 0 || !sz_room_has_parts(&scene->room, &zone->region))
            return (sz_crossover){0};
        to_hz = fmax(to_hz, lost_phase * scene->room.speed_of_sound /
                                (2 * M_PI * zone->tolerance.position));
    }
    for (int programme = 0; programme < scene->programme_count; programme++)
        if (scene->programmes[programme].design.band[0] > to_hz / 2)
            return (sz_crossover){0};
    sz_scene_band(scene, band);
    const bool worth_it =
        to_hz < 0.8 * fmin(1.26 * band[1], sz_room_bandwidth(&scene->room, scene->rate));
    return worth_it ? (sz_crossover){(1 - crossover_width) * to_hz, to_hz, false}
                    : (sz_crossover){0};
}

sz_averages_request sz_schedule_averages(const sz_schedule *schedule, const sz_scene *scene,
                                         const sz_problem *const *problems, bool above)
{
    double band[2];
    sz_scene_band(scene, band);
    sz_crossover crossover = schedule->crossover;
    crossover.above = above;
    sz_averages_request request = {.room_settings = &scene->room,
                                   .grid = above ? schedule->coarse_grid : schedule->grid,
                                   .coarse_grid = schedule->coarse_grid,
                                   .direct_only = above};
    request.bins = sz_crossover_bins(crossover, band, request.grid);
    request.bins.first = above ? request.bins.first / SZ_TILE * SZ_TILE : 0;
    for (int input = 0; input < sz_scene_inputs(scene); input++)
        if (schedule->route[input] == SZ_FROM_AVERAGES && is_by_bins(problems[input]))
            request.problems[request.count++] = problems[input];
    return request;
}

sz_averages_request sz_broadband_averages(const sz_scene *scene, const sz_problem *problem)
{
    const sz_bin_grid grid = sz_broadband_grid(problem);
    return (sz_averages_request){.room_settings = &scene->room,
                                 .problems = {problem},
                                 .count = 1,
                                 .grid = grid,
                                 .coarse_grid = sz_coarse_grid(scene),
                                 .bins = {0, grid.size / 2 + 1}};
}

static size_t table_bytes_per_bin(const sz_scene *scene)
{
    return sizeof(float complex) * sz_scene_receivers(scene, NULL) * scene->array.count;
}

/* Returns the bytes that the whole band would take. */
static size_t choose_routes(sz_schedule *schedule, const sz_scene *scene,
                            const sz_problem *const *problems, bool averaging)
{
    schedule->tabulated = schedule->averaged = false;
    for (int input = 0; input < sz_scene_inputs(scene); input++) {
        const sz_problem *problem = problems[input];
        const sz_route route = averaging && sz_takes_averages(problem) ? SZ_FROM_AVERAGES
                               : problem->free_field                   ? SZ_FROM_FREE_FIELD
                                                                       : SZ_FROM_TABLE;
        schedule->route[input] = route;
        schedule->tabulated |= route == SZ_FROM_TABLE && is_by_bins(problem);
        schedule->averaged |= route == SZ_FROM_AVERAGES && is_by_bins(problem);
    }
    schedule->crossover = schedule->averaged ? crossover_for(scene) : (sz_crossover){0};
    const sz_averages_request request = sz_schedule_averages(schedule, scene, problems, false);
    schedule->averaged_bins = request.bins.end;
    return (schedule->tabulated ? table_bytes_per_bin(scene) * schedule->bins : 0) +
           sz_averages_bytes_per_bin(&request) * request.bins.end;
}

/* Passes of even length need no more memory than their number makes necessary. */
static void divide(sz_schedule *schedule, size_t bytes, size_t budget)
{
    const int bins =
        schedule->tabulated || !schedule->averaged ? schedule->bins : schedule->averaged_bins;
    const int tiles = (bins + SZ_TILE - 1) / SZ_TILE;
    const int passes = (int)fmin(fmax(ceil((double)bytes / (double)budget), 1), tiles);
    schedule->per_pass = (tiles + passes - 1) / passes * SZ_TILE;
    schedule->passes = (bins + schedule->per_pass - 1) / schedule->per_pass;
}

static size_t bytes_of(const sz_schedule *schedule, const sz_scene *scene,
                       const sz_problem *const *problems);

sz_schedule sz_scene_schedule(const sz_scene *scene, const sz_problem *const *problems,
                              size_t budget)
{
    double band[2];
    sz_scene_band(scene, band);
    const sz_bin_grid grid = problems[0]->grid;
    sz_schedule schedule = {.grid = grid,
                            .coarse_grid = sz_coarse_grid(scene),
                            .bins = sz_band_bins(band, grid).end,
                            .weight_count = scene->array.count * sz_spectra_stride(grid)};
    const size_t first_budget = budget ? budget : usual_budget;
    const bool needed = sz_scene_needs_averages(scene);
    size_t bytes = choose_routes(&schedule, scene, problems, needed);
    /* Many control points take less memory as their covariance, which is then kept too. */
    if (!needed && bytes > first_budget) {
        const bool smaller = choose_routes(&schedule, scene, problems, true) < bytes;
        bytes = choose_routes(&schedule, scene, problems, smaller);
    }
    for (int input = 0; input < sz_scene_inputs(scene); input++) {
        const int bins =
            schedule.route[input] == SZ_FROM_AVERAGES ? schedule.averaged_bins : schedule.bins;
        const size_t count =
            sz_factor_offset(scene->array.count, (bins / SZ_FACTOR_BINS + 2) * SZ_FACTOR_BINS);
        if (problems[input]->settings->fit == SZ_FIT_EXACT && count > schedule.factor_count)
            schedule.factor_count = count;
    }
    divide(&schedule, bytes, budget ? budget : raised_budget);
    /* The daemon holds up to five copies of the filters, and three banks of twice their size. */
    const size_t playing =
        11 * sizeof(float) * sz_scene_inputs(scene) * scene->array.count * scene->taps;
    if (!budget && bytes > usual_budget &&
        (schedule.passes > 1 ||
         bytes_of(&schedule, scene, problems) + playing > (SZ_MEMORY_BUDGET_MIB - 16) * MIB))
        divide(&schedule, bytes, usual_budget);
    return schedule;
}

static size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

static size_t averages_bytes(const sz_averages_request *request, int most_bins)
{
    const int bins = sz_min(request->bins.end - request->bins.first, most_bins);
    return sz_averages_bytes_per_bin(request) * bins + sz_averages_other_bytes(request, bins);
}

static size_t broadband_bytes(const sz_scene *scene, const sz_problem *problem, sz_route route)
{
    const sz_averages_request request = sz_broadband_averages(scene, problem);
    if (route == SZ_FROM_TABLE)
        return sz_table_bytes(&scene->room, problem->bright + problem->dark, scene->array.count,
                              request.grid, request.bins.end);
    return route == SZ_FROM_AVERAGES ? averages_bytes(&request, request.bins.end) : 0;
}

static size_t scratch_bytes(const sz_scene *scene, const sz_problem *problem, sz_route route)
{
    if (sz_method_at(problem->settings->method)->give_taps)
        return 0;
    const bool averaged = route == SZ_FROM_AVERAGES;
    size_t bytes = sz_pass_general_bytes(problem, averaged);
    if (is_by_bins(problem))
        bytes = larger(bytes, averaged ? sz_averaged_pass_in_lanes_bytes(problem)
                                       : sz_pass_in_lanes_bytes(problem));
    if (problem->settings->subarray == SZ_SUBARRAY_AUTO)
        bytes = larger(bytes, sz_choose_subarray_bytes(problem, averaged));
    if (problem->settings->fit == SZ_FIT_EXACT)
        bytes += sz_fit_exact_bytes(problem);
    bytes =
        larger(bytes, larger(sz_fit_cut_bytes(problem->grid), sz_enforce_ceiling_bytes(problem)));
    return bytes + (is_by_bins(problem) ? 0 : broadband_bytes(scene, problem, route));
}

static size_t bytes_of(const sz_schedule *schedule, const sz_scene *scene,
                       const sz_problem *const *problems)
{
    const int inputs = sz_scene_inputs(scene);
    const size_t filter = sizeof(float) * scene->array.count * (scene->taps + 16);
    size_t scratch = 0, kept = 0;
    for (int input = 0; input < inputs; input++) {
        const sz_problem *problem = problems[input];
        scratch = larger(scratch, scratch_bytes(scene, problem, schedule->route[input]));
        kept += filter * (problem->settings->fit == SZ_FIT_EXACT ? 2 : 1);
        if (schedule->route[input] != SZ_FROM_AVERAGES)
            kept += sz_lanes_kept_bytes(problem, schedule->bins);
    }
    kept += (schedule->passes > 1 ? inputs : 1) *
            (sizeof(float complex) * schedule->weight_count * (schedule->factor_count ? 2 : 1) +
             sizeof(float) * schedule->factor_count);
    if (schedule->tabulated)
        kept += sz_table_bytes(&scene->room, sz_scene_receivers(scene, NULL), scene->array.count,
                               schedule->grid, schedule->per_pass);
    for (int above = 0; schedule->averaged && above <= (schedule->crossover.to_hz > 0); above++) {
        const sz_averages_request request = sz_schedule_averages(schedule, scene, problems, above);
        kept += averages_bytes(&request, above ? request.bins.end : schedule->per_pass);
    }
    const int bins =
        schedule->tabulated || !schedule->averaged ? schedule->bins : schedule->averaged_bins;
    for (int z = 0; z < scene->zone_count; z++)
        kept += sz_room_kept_bytes(&scene->room, &scene->zones[z].region, scene->array.count,
                                   scene->rate, bins + schedule->coarse_grid.size,
                                   schedule->grid.step_hz);
    return kept + scratch +
           sizeof(float complex) * scene->array.count * sz_spectra_stride(schedule->coarse_grid);
}

size_t sz_schedule_bytes(const sz_scene *scene, const sz_problem *const *problems)
{
    const sz_schedule schedule = sz_scene_schedule(scene, problems, 0);
    return bytes_of(&schedule, scene, problems);
}
