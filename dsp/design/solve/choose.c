#include "dsp/design/solve/choose.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/complex.h"
#include "dsp/base/memory.h"
#include "dsp/design/methods/list.h"
#include "dsp/design/programme/energies.h"
#include "dsp/design/solve/solver.h"
#include "dsp/design/zones/transfer.h"

/* The whole array comes first: it sets the level that the others must match. */
static const sz_subarray candidates[] = {
    {SZ_SUBARRAY_NONE, 0}, {SZ_SUBARRAY_RSES, 0}, {SZ_SUBARRAY_RSES, 2},
    {SZ_SUBARRAY_RSES, 4}, {SZ_SUBARRAY_RSES, 6},
};

enum {
    CANDIDATES = SZ_COUNT(candidates),
    FREQUENCIES = 24, /* two in each of the bands that mean contrast is taken over */
};

/* What another subarray must gain. It is more than one loudspeaker at a shadow's edge is worth. */
static const double clearly_better_db = 1;
static const double sway = 0.03; /* metres, of a listener who is sitting still */

typedef struct {
    sz_problem problem;
    int same_as;       /* the first candidate with these loudspeakers */
    sz_solver *solver; /* only for that one */
    double score_db;
} trial;

/* A broadband method cannot be tried one frequency at a time, so wPM stands in for it. */
static const sz_method *trial_method(const sz_problem *problem)
{
    const sz_method *method = sz_method_at(problem->settings->method);
    return method->solve_bin ? method : &sz_method_wpm;
}

static bool same_speakers(const sz_problem *a, const sz_problem *b)
{
    return a->speakers == b->speakers &&
           memcmp(a->speaker, b->speaker, a->speakers * sizeof *a->speaker) == 0;
}

/* Returns how many differ. One that would have to fall back counts as the whole array. */
static int list_trials(const sz_problem *problem, trial trials[CANDIDATES])
{
    int distinct = 0;
    for (int i = 0; i < CANDIDATES; i++) {
        trial *self = &trials[i];
        *self = (trial){.problem = *problem};
        if (sz_subarray_select(&self->problem, candidates[i]).rule != candidates[i].rule)
            sz_subarray_select(&self->problem, candidates[0]);
        while (!same_speakers(&trials[self->same_as].problem, &self->problem))
            self->same_as++;
        distinct += self->same_as == i;
    }
    return distinct;
}

/* Each subarray is turned up to the whole array's bright level, as far as the gain ceiling or the
 * whole array's own largest weight allows. What it still lacks is taken off its contrast. */
static sz_status score_at(trial trials[CANDIDATES], const sz_bin *whole, sz_error *error)
{
    double ceiling = sz_gain_from_db(trials[0].problem.settings->max_gain_db), level_db = 0;
    for (int i = 0; i < CANDIDATES; i++) {
        const sz_problem *problem = &trials[i].problem;
        if (!trials[i].solver)
            continue;
        const sz_bin *bin;
        double complex g[SZ_MAX_SPEAKERS];
        sz_status status = sz_solver_set_up(trials[i].solver, whole, &bin, error);
        if (status == SZ_OK)
            status = sz_solver_solve(trials[i].solver, g, error);
        if (status != SZ_OK)
            return status;
        sz_hold_level(problem, bin, g);
        const sz_bin_energies mean = sz_bin_judge(problem, bin, g);
        const double peak = sz_peak_weight(g, problem->speakers);
        const double bright_db = sz_db_from_energy(mean.bright);
        const double dark_db = sz_db_from_energy(mean.dark);
        if (i == 0) {
            ceiling = fmax(ceiling, peak);
            level_db = bright_db;
        }
        const double loudest_db =
            bright_db + sz_db_from_energy(ceiling * ceiling) - sz_db_from_energy(peak * peak);
        trials[i].score_db += (bright_db - dark_db - fmax(0, level_db - loudest_db)) / FREQUENCIES;
    }
    return SZ_OK;
}

static sz_status score(const sz_problem *problem, trial trials[CANDIDATES],
                       const sz_zone_source *source, const sz_job *job, sz_error *error)
{
    sz_transfer *transfer = sz_transfer_new(problem, source);
    bool ready = transfer;
    for (int i = 0; i < CANDIDATES; i++)
        if (trials[i].same_as == i) {
            trials[i].solver = sz_solver_new(&trials[i].problem, trial_method(problem));
            ready = ready && trials[i].solver;
        }
    sz_status status = ready ? SZ_OK : sz_out_of_memory(error);
    for (int f = 0; f < FREQUENCIES && status == SZ_OK; f++) {
        const int bin = sz_problem_sample_bin(problem, f, FREQUENCIES);
        status = sz_job_cancelled(job) ? sz_design_cancelled(error)
                                       : score_at(trials, sz_transfer_at_bin(transfer, bin), error);
    }
    for (int i = 0; i < CANDIDATES; i++)
        sz_solver_free(trials[i].solver);
    sz_transfer_free(transfer);
    return status;
}

/* A subarray ends all at once when its shadow slips off the array, and no margin in decibels can
 * bridge that. This tells whether some shadow stays on however the listeners sway. */
static bool has_steady_shadow(const sz_problem *problem)
{
    const sz_point sways[] = {
        {sway, sway, 0}, {sway, -sway, 0}, {-sway, sway, 0}, {-sway, -sway, 0}};
    for (int pair = 0; pair < sz_shadow_count(problem); pair++) {
        bool steady = true;
        for (int i = 0; steady && i < SZ_COUNT(sways); i++) {
            sz_shadow shadow;
            sz_shadow_of_pair(problem, pair, sways[i], &shadow);
            steady = shadow.kind != SZ_SHADOW_NONE;
        }
        if (steady)
            return true;
    }
    return false;
}

sz_status sz_choose_subarray(const sz_problem *problem, const sz_zone_source *source,
                             const sz_job *job, sz_subarray *choice, sz_error *error)
{
    if (choice->rule == SZ_SUBARRAY_NONE && !has_steady_shadow(problem))
        return SZ_OK;
    trial trials[CANDIDATES];
    const sz_problem of_rows = sz_problem_of_rows(problem, source->averages);
    if (list_trials(&of_rows, trials) > 1) {
        const sz_status status = score(problem, trials, source, job, error);
        if (status != SZ_OK)
            return status;
    }
    int best = 0, kept = -1;
    for (int i = 0; i < CANDIDATES; i++) {
        if (trials[i].same_as == i && trials[i].score_db > trials[best].score_db)
            best = i;
        if (candidates[i].rule == choice->rule && candidates[i].offset == choice->offset)
            kept = trials[i].same_as;
    }
    const bool stay =
        kept >= 0 && trials[best].score_db < trials[kept].score_db + clearly_better_db;
    *choice = candidates[stay ? kept : best];
    return SZ_OK;
}

size_t sz_choose_subarray_bytes(const sz_problem *problem, bool averaged)
{
    const sz_problem of_rows = sz_problem_of_rows(problem, averaged);
    return sz_transfer_bytes(problem, averaged) +
           CANDIDATES * sz_solver_bytes(&of_rows, trial_method(problem));
}
