#include "dsp/design/fit/equaliser.h"

#include "dsp/design/fit/ceiling.h"

/* From one node to the next: a share of the frequency, and no less than the filters can follow. */
static const double spacing = 0.2, least_spacing_in_taps = 4;

static void place_nodes(sz_equaliser *self, const sz_problem *problem)
{
    const sz_bins bins = sz_problem_bins(problem);
    const int least = (int)ceil(least_spacing_in_taps * problem->grid.size / problem->taps);
    self->nodes = 0;
    if (!sz_has_ceiling(problem->settings) || bins.end - bins.first < 2)
        return;
    for (int bin = bins.first; bin < bins.end - 1 && self->nodes < SZ_MAX_EQUALISER_NODES - 1;
         bin += sz_max(least, (int)(spacing * bin)))
        self->bin[self->nodes++] = bin;
    self->bin[self->nodes++] = bins.end - 1;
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

/* Each node's share of Re(p'g) under the problem's gain and, unless that is NULL, under a further
 * one at each bin; and the largest |g|^2 on either side of it. */
static void measure(const sz_equaliser *self, const sz_problem *problem, const sz_spectra *spectra,
                    const float *scale, double *level, float *peak)
{
    const size_t stride = sz_spectra_stride(spectra->grid);
    for (int node = 0; node < self->nodes; node++)
        level[node] = peak[node] = 0;
    for (int node = 0; node < self->nodes - 1; node++) {
        const sz_bins span = span_of(self, node);
        for (int k = span.first; k < span.end; k++) {
            float sum = 0, most = 0;
            for (int l = 0; l < problem->speakers; l++) {
                const float complex p = spectra->sides[l * stride + k],
                                    g = spectra->weights[l * stride + k];
                const float energy = crealf(g) * crealf(g) + cimagf(g) * cimagf(g);
                sum += crealf(p) * crealf(g) + cimagf(p) * cimagf(g);
                most = energy > most ? energy : most;
            }
            const double gain = sz_problem_gain(problem, k * problem->grid.step_hz);
            const double weighted = sum * gain * (scale ? scale[k] : 1);
            level[node] += (1 - along(self, node, k)) * weighted;
            level[node + 1] += along(self, node, k) * weighted;
            peak[node] = fmaxf(peak[node], most);
            peak[node + 1] = fmaxf(peak[node + 1], most);
        }
    }
}

void sz_equaliser_start(sz_equaliser *self, const sz_problem *problem, const sz_spectra *spectra,
                        bool keep)
{
    const sz_equaliser before = *self;
    place_nodes(self, problem);
    for (int node = 0; node < self->nodes; node++)
        keep = keep && self->nodes == before.nodes && self->bin[node] == before.bin[node];
    const bool hold = problem->settings->level == SZ_LEVEL_HOLD;
    double level[SZ_MAX_EQUALISER_NODES];
    float peak[SZ_MAX_EQUALISER_NODES];
    const sz_bins bins = sz_problem_bins(problem);
    for (int k = bins.first; hold && k < bins.end; k++)
        spectra->holds[k] *= (float)sz_problem_gain(problem, k * problem->grid.step_hz);
    if (hold)
        measure(self, problem, spectra, spectra->holds, self->goal, peak);
    if (hold && !keep)
        measure(self, problem, spectra, NULL, level, peak);
    const double ceiling = sz_gain_from_db(problem->settings->max_gain_db);
    for (int node = 0; !keep && node < self->nodes; node++)
        self->gain[node] =
            hold && level[node] > 0 && self->goal[node] > 0
                ? (float)fmin(self->goal[node] / level[node], ceiling / sqrtf(peak[node]))
                : 1;
}

static void spread(const sz_equaliser *self, const float *at_nodes, float *at_bins)
{
    for (int node = 0; node < self->nodes - 1; node++)
        for (int k = span_of(self, node).first; k < span_of(self, node).end; k++)
            at_bins[k] = at_nodes[node] +
                         (float)along(self, node, k) * (at_nodes[node + 1] - at_nodes[node]);
}

void sz_equaliser_correct(sz_equaliser *self, const sz_problem *problem, const sz_spectra *spectra,
                          float *change)
{
    const double ceiling = sz_gain_from_db(problem->settings->max_gain_db);
    const bool hold = problem->settings->level == SZ_LEVEL_HOLD;
    double level[SZ_MAX_EQUALISER_NODES];
    float peak[SZ_MAX_EQUALISER_NODES], factor[SZ_MAX_EQUALISER_NODES];
    measure(self, problem, spectra, NULL, level, peak);
    for (int node = 0; node < self->nodes; node++) {
        const bool heard = level[node] > 0 && self->goal[node] > 0;
        const double wanted = !hold   ? 1 / self->gain[node]
                              : heard ? self->goal[node] / level[node]
                                      : 1;
        factor[node] = (float)(peak[node] > 0 ? fmin(wanted, ceiling / sqrtf(peak[node])) : 1);
        self->gain[node] *= factor[node];
    }
    spread(self, factor, change);
}

void sz_equaliser_gains(const sz_equaliser *self, const sz_problem *problem, float *gain)
{
    const sz_bins bins = sz_problem_bins(problem);
    spread(self, self->gain, gain);
    for (int k = bins.first; k < bins.end; k++)
        gain[k] = (self->nodes ? gain[k] : 1) *
                  (float)sz_problem_gain(problem, k * problem->grid.step_hz);
}
