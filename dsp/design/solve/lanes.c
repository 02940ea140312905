#include "dsp/design/solve/lanes.h"

#include <stdlib.h>

#include "dsp/base/complex.h"
#include "dsp/base/memory.h"
#include "dsp/design/solve/lane_system.h"
#include "dsp/design/solve/solver.h"
#include "dsp/design/targets/target.h"
#include "dsp/design/zones/transfer.h"

enum {
    MOST_ENTRIES = 16384, /* in the matrix: larger ones leave the cache, and LAPACK catches up */
};

typedef struct {
    const sz_pass *pass;
    const sz_problem *problem;
    const sz_lane_kernel *kernel;
    int first, bins_per_task; /* whole vectors of any kernel */
    double bright_weight, dark_weight;
    double *grams;   /* each vector's Gram matrix, or NULL when they are not kept */
    int new_columns; /* of those */
    bool target_is_delays;
    sz_arrival arrivals[SZ_MAX_RECEIVERS];
} lane_pass;

typedef struct {
    sz_lane_system system;
    /* What takes an entry from one vector of bins to the next: `a` in free field, and a target
     * that is only delays. */
    double complex *a_turns, target_turns[SZ_MAX_RECEIVERS];
    const float *values[SZ_MAX_RECEIVERS]; /* each point's, in the table */
    /* Any other target is worked out bin by bin. */
    sz_transfer *transfer;
    sz_solver *solver;
} lane_slot;

static int points_of(const sz_problem *problem)
{
    return problem->bright + problem->dark;
}

static bool method_suits(const sz_problem *problem)
{
    const sz_method *method = sz_method_at(problem->settings->method);
    return method->matches_pressure && !problem->settings->uncertainty;
}

bool sz_lanes_suit(const sz_problem *problem, bool averaged)
{
    const int rows = averaged ? problem->speakers : points_of(problem);
    return method_suits(problem) && rows * problem->speakers <= MOST_ENTRIES;
}

/* A subarray may bring within the limit a problem that is beyond it. */
static size_t slot_bytes(const sz_problem *problem)
{
    const size_t matrix = (size_t)points_of(problem) * problem->speakers;
    const int points =
        matrix > 4 * MOST_ENTRIES ? 4 * MOST_ENTRIES / problem->speakers + 1 : points_of(problem);
    return sizeof(lane_slot) + sz_lane_system_bytes(problem, points) +
           matrix * sizeof(double complex) + sz_transfer_bytes(problem, false) +
           sz_solver_bytes(problem, NULL);
}

size_t sz_pass_in_lanes_bytes(const sz_problem *problem)
{
    return method_suits(problem) ? sz_stage_bytes(slot_bytes(problem)) : 0;
}

static size_t gram_doubles(const sz_problem *problem, int bins)
{
    return (size_t)2 * bins * sz_triangle(sz_lane_system_order(problem, points_of(problem)));
}

size_t sz_lanes_kept_bytes(const sz_problem *problem, int bins)
{
    const size_t bytes = gram_doubles(problem, bins + SZ_MAX_LANES) * sizeof(double);
    const size_t budget = sz_grams_budget(problem);
    const bool shrinks = problem->settings->subarray != SZ_SUBARRAY_NONE;
    return !method_suits(problem) ? 0 : bytes < budget ? bytes : shrinks ? budget : 0;
}

static void close_slot(void *slot)
{
    lane_slot *self = slot;
    free(self->system.a);
    free(self->a_turns);
    sz_transfer_free(self->transfer);
    sz_solver_free(self->solver);
    free(self);
}

static void *open_slot(void *argument)
{
    const lane_pass *work = argument;
    const sz_problem *problem = work->problem;
    const sz_table *table = work->pass->source.table;
    lane_slot *self = malloc(sizeof *self);
    if (!self)
        return NULL;
    self->transfer = NULL;
    self->solver = NULL;
    self->a_turns = sz_alloc((size_t)points_of(problem) * problem->speakers, sizeof *self->a_turns);
    bool ready =
        sz_lane_system_init(&self->system, problem, points_of(problem), work->kernel->lanes) &&
        self->a_turns;
    for (int m = 0; table && m < points_of(problem); m++)
        self->values[m] = sz_table_point(table, &problem->receiver[m]);
    if (!work->target_is_delays) {
        self->transfer = sz_transfer_new(problem, &work->pass->source);
        self->solver = sz_solver_new(problem, NULL);
        ready = ready && self->transfer && self->solver;
    }
    if (ready)
        return self;
    close_slot(self);
    return NULL;
}

static void set_lane(double *entries, int index, int lanes, int lane, double complex value)
{
    entries[2 * index * lanes + lane] = creal(value);
    entries[(2 * index + 1) * lanes + lane] = cimag(value);
}

/* Fills an entry with a gain and a delay, from a bin on. Returns its turn to the next vector. */
static double complex start_delay(const lane_pass *work, double *entries, int index, int bin,
                                  double gain, double delay_s)
{
    const double angle = -2 * M_PI * work->pass->spectra->grid.step_hz * delay_s;
    double complex turn = sz_complex(cos(angle), sin(angle));
    double complex value = bin ? gain * sz_complex(cos(angle * bin), sin(angle * bin)) : gain;
    const int lanes = work->kernel->lanes;
    for (int lane = 0; lane < lanes; lane++) {
        set_lane(entries, index, lanes, lane, value);
        value = sz_product(value, turn);
    }
    for (int power = 1; power < lanes; power *= 2)
        turn = sz_product(turn, turn);
    return turn;
}

static double weight_of(const lane_pass *work, int point)
{
    return point < work->problem->bright ? work->bright_weight : work->dark_weight;
}

static void load_transfer_functions(const lane_pass *work, lane_slot *self, int bin, bool starting)
{
    const sz_problem *problem = work->problem;
    const sz_lane_system *system = &self->system;
    if (work->pass->source.table) {
        const size_t offset = sz_table_offset(work->pass->source.table, bin);
        for (int m = 0; m < system->points; m++)
            work->kernel->look_up(system->a + 2 * work->kernel->lanes * m * system->speakers, 1,
                                  self->values[m] + offset, problem->speaker, system->speakers,
                                  weight_of(work, m));
    } else if (!starting) {
        work->kernel->turn(system->a, self->a_turns, system->points * system->speakers);
    } else {
        for (int i = 0; i < system->points * system->speakers; i++) {
            const int m = i / system->speakers, speaker = problem->speaker[i % system->speakers];
            const double r =
                sz_path_length(problem->array->position[speaker], problem->receiver[m].position);
            self->a_turns[i] =
                start_delay(work, system->a, i, bin, weight_of(work, m) / (4 * M_PI * r),
                            r / problem->speed_of_sound);
        }
    }
}

static void load_delay_target(const lane_pass *work, lane_slot *self, int bin, bool starting)
{
    const sz_lane_system *system = &self->system;
    if (!starting)
        work->kernel->turn(system->target, self->target_turns, system->bright);
    for (int m = 0; starting && m < system->bright; m++)
        self->target_turns[m] =
            start_delay(work, system->target, m, bin, work->bright_weight * work->arrivals[m].gain,
                        work->arrivals[m].delay_s);
}

static sz_status load_other_target(const lane_pass *work, lane_slot *self, int bin, bool starting,
                                   sz_error *error)
{
    const int lanes = work->kernel->lanes;
    if (starting)
        sz_transfer_restart(self->transfer);
    for (int lane = 0; lane < lanes && bin + lane < work->pass->bins.end; lane++) {
        const sz_bin *set_up;
        const sz_status status = sz_solver_set_up(
            self->solver, sz_transfer_at_bin(self->transfer, bin + lane), &set_up, error);
        if (status != SZ_OK)
            return status;
        for (int m = 0; m < self->system.bright; m++)
            set_lane(self->system.target, m, lanes, lane, work->bright_weight * set_up->target[m]);
    }
    return SZ_OK;
}

static void find_levels(const void *kernel, const sz_lane_system *system, double *energy,
                        double *target_energy)
{
    ((const sz_lane_kernel *)kernel)->bright_energy(system, energy, target_energy);
}

static sz_status solve_task(void *argument, void *slot, int index, sz_error *error)
{
    const lane_pass *work = argument;
    lane_slot *self = slot;
    const int first = work->first + index * work->bins_per_task;
    const int end = sz_min(first + work->bins_per_task, work->pass->bins.end);
    for (int bin = first; bin < end; bin += work->kernel->lanes) {
        load_transfer_functions(work, self, bin, bin == first);
        if (work->target_is_delays) {
            load_delay_target(work, self, bin, bin == first);
        } else {
            const sz_status status = load_other_target(work, self, bin, bin == first, error);
            if (status != SZ_OK)
                return status;
        }
        if (work->grams)
            self->system.gram = work->grams + gram_doubles(work->problem, bin - work->first);
        work->kernel->prepare(&self->system, work->new_columns);
        sz_lane_system_solve(&self->system, work->kernel, work->pass, bin,
                             (sz_lane_levels){work->kernel, find_levels});
    }
    return SZ_OK;
}

/* Even tasks of about a millisecond, which repays starting the phasors. The length must not depend
 * on the cores at hand, or the phasors' rounding, and so the filters, would. */
static int task_length(int bins, double operations_per_bin)
{
    const double wanted = fmin(fmax(6e6 / operations_per_bin, 64), 512);
    const int tasks = sz_max(1, (int)lround(bins / wanted));
    return ((bins - 1) / tasks / SZ_MAX_LANES + 1) * SZ_MAX_LANES;
}

sz_status sz_pass_in_lanes(const sz_pass *pass, const sz_lane_kernel *kernel, sz_grams *grams,
                           sz_error *error)
{
    const sz_problem *problem = pass->problem;
    const sz_point_weights weights = sz_problem_weights(problem);
    const double per_bin = 2.0 * points_of(problem) * problem->speakers *
                           (sz_min(points_of(problem), problem->speakers) + 4);
    lane_pass work = {.pass = pass,
                      .problem = problem,
                      .kernel = kernel,
                      .first = pass->bins.first / SZ_MAX_LANES * SZ_MAX_LANES,
                      .bright_weight = sqrt(weights.bright),
                      .dark_weight = sqrt(weights.dark)};
    work.target_is_delays = sz_target_as_delays(problem, work.arrivals);
    const int bins = pass->bins.end - work.first;
    work.bins_per_task = task_length(bins, per_bin);
    work.new_columns = sz_grams_begin(grams, pass, weights,
                                      gram_doubles(problem, bins + SZ_MAX_LANES) * sizeof(double));
    work.grams = grams->values;
    const sz_stage stage = {.count = (bins + work.bins_per_task - 1) / work.bins_per_task,
                            .argument = &work,
                            .operations = per_bin * bins,
                            .slot_bytes = slot_bytes(problem),
                            .open = open_slot,
                            .close = close_slot,
                            .run = solve_task};
    const sz_status status = sz_stage_run(&stage, pass->job, error);
    grams->filled = status == SZ_OK && grams->values;
    return status;
}
