/* The vector solver for zones that are mean covariances: a Gram matrix is their weighted sum. */
#include <stdlib.h>
#include <string.h>

#include "dsp/design/solve/lane_system.h"
#include "dsp/design/solve/lanes.h"
#include "dsp/design/zones/image.h"

typedef struct {
    const sz_pass *pass;
    const sz_lane_kernel *kernel;
    int first;
    const sz_covariance *covariance[SZ_MAX_PROBLEM_ZONES];
    int target_row[SZ_MAX_PROBLEM_ZONES];
    float *energy, *target_energy; /* when only the levels are wanted */
} averaged_pass;

typedef struct {
    const averaged_pass *work;
    int bin;
} vector_of_bins;

size_t sz_averaged_pass_in_lanes_bytes(const sz_problem *problem)
{
    return sz_stage_bytes(sizeof(sz_lane_system) + sz_lane_system_bytes(problem, 0));
}

static void *open_system(void *argument)
{
    const averaged_pass *work = argument;
    sz_lane_system *system = malloc(sizeof *system);
    if (system && sz_lane_system_init(system, work->pass->problem, 0, work->kernel->lanes))
        return system;
    free(system);
    return NULL;
}

static void close_system(void *system)
{
    free(((sz_lane_system *)system)->a);
    free(system);
}

static const double *target_row(const averaged_pass *work, int zone, int bin)
{
    return sz_covariance_at(work->covariance[zone], bin) +
           2 * work->kernel->lanes * sz_triangle(work->target_row[zone]);
}

static void form_side(const averaged_pass *work, const sz_lane_system *system, int bin,
                      double weight)
{
    const sz_problem *problem = work->pass->problem;
    const int lanes = work->kernel->lanes;
    double complex delay[SZ_MAX_LANES];
    for (int lane = 0; lane < lanes; lane++)
        delay[lane] = weight * sz_delay_phasor((bin + lane) * problem->grid.step_hz,
                                               problem->delay / problem->rate);
    memset(system->side, 0, sizeof(double complex) * lanes * problem->speakers);
    for (int z = 0; z < problem->bright_zones; z++) {
        const double *row = target_row(work, z, bin);
        for (int l = 0; l < problem->speakers; l++) {
            const double *from = row + 2 * lanes * problem->speaker[l];
            double *side = system->side + 2 * lanes * l;
            for (int lane = 0; lane < lanes; lane++) {
                const double complex value =
                    sz_product(delay[lane], sz_complex(from[lane], from[lanes + lane]));
                side[lane] += creal(value);
                side[lanes + lane] += cimag(value);
            }
        }
    }
}

static void find_levels(const void *context, const sz_lane_system *system, double *energy,
                        double *target_energy)
{
    const vector_of_bins *at = context;
    const averaged_pass *work = at->work;
    const sz_problem *problem = work->pass->problem;
    const int lanes = work->kernel->lanes;
    memset(energy, 0, lanes * sizeof *energy);
    memset(target_energy, 0, lanes * sizeof *target_energy);
    for (int z = 0; z < problem->bright_zones; z++) {
        work->kernel->add_energy(system, sz_covariance_at(work->covariance[z], at->bin),
                                 problem->speaker, energy);
        for (int lane = 0; lane < lanes; lane++)
            target_energy[lane] +=
                target_row(work, z, at->bin)[2 * lanes * work->target_row[z] + lane];
    }
}

static sz_status solve_tile(void *argument, void *slot, int tile, sz_error *error)
{
    (void)error;
    const averaged_pass *work = argument;
    const sz_lane_system *system = slot;
    const sz_problem *problem = work->pass->problem;
    const sz_point_weights weights = sz_problem_weights(problem);
    const int first = work->first + tile * SZ_TILE;
    for (int bin = first; bin < sz_min(first + SZ_TILE, work->pass->bins.end);
         bin += work->kernel->lanes) {
        for (int z = 0; z < problem->zones; z++)
            work->kernel->gather(system, sz_covariance_at(work->covariance[z], bin),
                                 problem->speaker,
                                 z < problem->bright_zones ? weights.bright : weights.dark, z > 0);
        for (int z = 0; z < problem->bright_zones; z++) {
            const sz_covariance *image =
                sz_averages_image(work->pass->source.averages, problem, z, bin);
            if (image)
                work->kernel->gather(system, sz_covariance_at(image, bin), problem->speaker,
                                     weights.dark * sz_image_weight(problem, &problem->zone[z]),
                                     true);
        }
        form_side(work, system, bin, weights.bright);
        sz_lane_system_solve(system, work->kernel, work->pass, bin,
                             (sz_lane_levels){&(vector_of_bins){work, bin}, find_levels});
    }
    return SZ_OK;
}

static sz_status judge_tile(void *argument, void *slot, int tile, sz_error *error)
{
    (void)error;
    const averaged_pass *work = argument;
    const sz_lane_system *system = slot;
    const int lanes = work->kernel->lanes, first = work->first + tile * SZ_TILE;
    for (int bin = first; bin < sz_min(first + SZ_TILE, work->pass->bins.end); bin += lanes) {
        for (int l = 0; l < system->speakers; l++)
            for (int lane = 0; lane < lanes; lane++) {
                const float complex g = sz_spectrum_of(work->pass->spectra, l)[bin + lane];
                system->g[2 * l * lanes + lane] = crealf(g);
                system->g[(2 * l + 1) * lanes + lane] = cimagf(g);
            }
        double energy[SZ_MAX_LANES], target_energy[SZ_MAX_LANES];
        find_levels(&(vector_of_bins){work, bin}, system, energy, target_energy);
        for (int lane = 0; lane < lanes && bin + lane < work->pass->bins.end; lane++) {
            work->energy[bin + lane] = (float)energy[lane];
            work->target_energy[bin + lane] = (float)target_energy[lane];
        }
    }
    return SZ_OK;
}

static sz_status run(averaged_pass work, sz_error *error)
{
    const sz_pass *pass = work.pass;
    const sz_problem *problem = pass->problem;
    work.first = pass->bins.first / SZ_MAX_LANES * SZ_MAX_LANES;
    for (int z = 0; z < problem->zones; z++)
        work.covariance[z] = sz_averages_of(pass->source.averages, problem, z, &work.target_row[z]);
    const int bins = pass->bins.end - work.first;
    const sz_stage stage = {.count = (bins + SZ_TILE - 1) / SZ_TILE,
                            .argument = &work,
                            .operations = bins * pow(problem->speakers, 3),
                            .slot_bytes = sz_lane_system_bytes(problem, 0),
                            .open = open_system,
                            .close = close_system,
                            .run = work.energy ? judge_tile : solve_tile};
    return sz_stage_run(&stage, pass->job, error);
}

sz_status sz_averaged_pass_in_lanes(const sz_pass *pass, const sz_lane_kernel *kernel,
                                    sz_error *error)
{
    return run((averaged_pass){.pass = pass, .kernel = kernel}, error);
}

sz_status sz_averaged_levels_in_lanes(const sz_pass *pass, const sz_lane_kernel *kernel,
                                      float *energy, float *target_energy, sz_error *error)
{
    return run(
        (averaged_pass){
            .pass = pass, .kernel = kernel, .energy = energy, .target_energy = target_energy},
        error);
}
