#include "dsp/design/fit/equaliser.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/memory.h"
#include "dsp/design/fit/ceiling.h"

/* From one node to the next: a share of the frequency, and no less than the filters can follow. */
static const double spacing = 0.2, least_spacing_in_taps = 4;

sz_equaliser sz_equaliser_for(const sz_problem *problem)
{
    const sz_bins bins = sz_problem_bins(problem);
    const int least = (int)ceil(least_spacing_in_taps * problem->grid.size / problem->taps);
    sz_equaliser self = {0};
    if (!sz_has_ceiling(problem->settings) || bins.end - bins.first < 2)
        return self;
    for (int bin = bins.first; bin < bins.end - 1 && self.nodes < SZ_MAX_EQUALISER_NODES - 1;
         bin += sz_max(least, (int)(spacing * bin)))
        self.bin[self.nodes++] = bin;
    self.bin[self.nodes++] = bins.end - 1;
    for (int node = 0; node < self.nodes; node++)
        self.gain[node] = 1;
    return self;
}

bool sz_equaliser_same_nodes(const sz_equaliser *a, const sz_equaliser *b)
{
    return a->nodes == b->nodes && memcmp(a->bin, b->bin, sizeof a->bin) == 0;
}

/* The bins after one node, up to the next. */
static sz_bins span_of(const sz_equaliser *self, int node)
{
    return (sz_bins){self->bin[node], self->bin[node + 1] + (node == self->nodes - 2)};
}

static double along(const sz_equaliser *self, int node, int bin)
{
    return (double)(bin - self->bin[node]) / (self->bin[node + 1] - self->bin[node]);
}

/* The largest |g|^2 on either side of each node. */
static void find_peaks(const sz_equaliser *self, const sz_problem *problem,
                       const sz_spectra *spectra, float *peak)
{
    for (int node = 0; node < self->nodes - 1; node++) {
        const sz_bins span = span_of(self, node);
        float most = 0;
        for (int l = 0; l < problem->speakers; l++)
            for (int k = span.first; k < span.end; k++) {
                const float complex g = sz_spectrum_of(spectra, l)[k];
                const float energy = crealf(g) * crealf(g) + cimagf(g) * cimagf(g);
                most = energy > most ? energy : most;
            }
        peak[node] = fmaxf(peak[node], most);
        peak[node + 1] = most;
    }
}

/* Each node's share of the bright energy, and of what is wanted. */
static sz_status find_levels(const sz_equaliser *self, const sz_problem *problem,
                             sz_level_meter meter, double *level, double *goal, sz_error *error)
{
    const size_t bins = sz_problem_bins(problem).end;
    float *energy = sz_alloc(2 * bins, sizeof *energy);
    const sz_status status =
        energy ? meter.find(meter.context, energy, energy + bins, error) : sz_out_of_memory(error);
    for (int node = 0; status == SZ_OK && node < self->nodes - 1; node++)
        for (int k = span_of(self, node).first; k < span_of(self, node).end; k++) {
            const double gain = sz_problem_gain(problem, k * problem->grid.step_hz);
            for (int side = 0; side < 2; side++) {
                const double share = side ? along(self, node, k) : 1 - along(self, node, k);
                level[node + side] += share * energy[k];
                goal[node + side] += share * gain * gain * energy[bins + k];
            }
        }
    free(energy);
    return status;
}

static void spread(const sz_equaliser *self, const float *at_nodes, float *at_bins)
{
    for (int node = 0; node < self->nodes - 1; node++)
        for (int k = span_of(self, node).first; k < span_of(self, node).end; k++)
            at_bins[k] = at_nodes[node] +
                         (float)along(self, node, k) * (at_nodes[node + 1] - at_nodes[node]);
}

sz_status sz_equaliser_correct(sz_equaliser *self, const sz_problem *problem,
                               const sz_spectra *spectra, sz_level_meter meter, float *change,
                               sz_error *error)
{
    const double ceiling = sz_gain_from_db(problem->settings->max_gain_db);
    const bool hold = problem->settings->level == SZ_LEVEL_HOLD;
    double level[SZ_MAX_EQUALISER_NODES] = {0}, goal[SZ_MAX_EQUALISER_NODES] = {0};
    float peak[SZ_MAX_EQUALISER_NODES] = {0}, factor[SZ_MAX_EQUALISER_NODES];
    const sz_status status = hold ? find_levels(self, problem, meter, level, goal, error) : SZ_OK;
    if (status != SZ_OK)
        return status;
    find_peaks(self, problem, spectra, peak);
    for (int node = 0; node < self->nodes; node++) {
        const bool heard = level[node] > 0 && goal[node] > 0;
        const double wanted = !hold   ? 1 / self->gain[node]
                              : heard ? sqrt(goal[node] / level[node])
                                      : 1;
        factor[node] = (float)(peak[node] > 0 ? fmin(wanted, ceiling / sqrtf(peak[node])) : 1);
        self->gain[node] *= factor[node];
    }
    spread(self, factor, change);
    return SZ_OK;
}

void sz_equaliser_gains(const sz_equaliser *self, const sz_problem *problem, float *gain)
{
    const sz_bins bins = sz_problem_bins(problem);
    spread(self, self->gain, gain);
    for (int k = bins.first; k < bins.end; k++)
        gain[k] = (self->nodes ? gain[k] : 1) *
                  (float)sz_problem_gain(problem, k * problem->grid.step_hz);
}
