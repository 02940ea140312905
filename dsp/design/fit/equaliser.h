/* Level hold and the gain ceiling, for the exact fit.
 *
 * Scaling each bin by itself would ask for filters far longer than the taps. So the target gets a
 * smooth gain instead, which is corrected from what the fitted filters give. Their level is taken
 * as their product with the side p, since that is the part of the sound that matches the target. */
#pragma once

#include "dsp/design/programme/problem.h"

enum {
    SZ_MAX_EQUALISER_NODES = 128
};

/* The gain is straight between its nodes. */
typedef struct {
    int nodes;
    int bin[SZ_MAX_EQUALISER_NODES];
    float gain[SZ_MAX_EQUALISER_NODES];
    double
        goal[SZ_MAX_EQUALISER_NODES]; /* the level that the weights would have, held bin by bin */
} sz_equaliser;

/* Takes the goal from the spectra, whose holds are used up. With `keep`, gains for the same nodes
 * stay. A problem with no ceiling gets no nodes. */
void sz_equaliser_start(sz_equaliser *equaliser, const sz_problem *problem,
                        const sz_spectra *spectra, bool keep);

/* The weights now hold the spectra of the fitted filters. Corrects the gains, and gives the factor
 * by which each bin's has changed in change[bins.end]. */
void sz_equaliser_correct(sz_equaliser *equaliser, const sz_problem *problem,
                          const sz_spectra *spectra, float *change);

/* The equaliser's gain times the problem's, in gain[bins.end]. */
void sz_equaliser_gains(const sz_equaliser *equaliser, const sz_problem *problem, float *gain);
