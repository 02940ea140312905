/* Level hold and the gain ceiling, for the exact fit.
 *
 * Scaling each bin by itself would ask for filters far longer than the taps. So the target gets a
 * smooth gain instead, which is corrected from what the fitted filters give. */
#pragma once

#include "dsp/base/error.h"
#include "dsp/design/programme/problem.h"

enum {
    SZ_MAX_EQUALISER_NODES = 128
};

/* The gain is straight between its nodes. */
typedef struct {
    int nodes;
    int bin[SZ_MAX_EQUALISER_NODES];
    float gain[SZ_MAX_EQUALISER_NODES];
} sz_equaliser;

/* Gives the bright energy under the spectra's weights at each of the problem's bins, and the
 * target's. */
typedef struct {
    const void *context;
    sz_status (*find)(const void *context, float *energy, float *target_energy, sz_error *error);
} sz_level_meter;

/* With every gain 1. A problem with no ceiling gets no nodes. */
sz_equaliser sz_equaliser_for(const sz_problem *problem);
bool sz_equaliser_same_nodes(const sz_equaliser *a, const sz_equaliser *b);

/* Corrects the gains, from weights that are the spectra of filters made with them. change[bins.end]
 * gets the factor by which each bin's gain has changed. */
sz_status sz_equaliser_correct(sz_equaliser *self, const sz_problem *problem,
                               const sz_spectra *spectra, sz_level_meter meter, float *change,
                               sz_error *error);

/* The equaliser's gain times the problem's, in gain[bins.end]. */
void sz_equaliser_gains(const sz_equaliser *self, const sz_problem *problem, float *gain);
