/* How sensitive each input's design problem is, after Møller et al., "On the Influence of
 * Transfer Function Noise on Sound Zone Control in a Room", section III. */
#pragma once

#include "dsp/analysis/evaluation/evaluate.h"

/* Singular values below this share of the largest are no degree of freedom. */
#define SZ_FREEDOM_THRESHOLD 0.1

/* At a band's centre, for the input's control points and the loudspeakers that are on. */
typedef struct {
    /* Of H^H H, or of H H^H where that is the smaller. NaN with no loudspeaker on. */
    double condition_number;
    /* How many mixtures of the active modes the points tell apart, and how many the loudspeakers
     * excite. Both are 0 unless the room is modal and the centre is below its limit. */
    int observable, controllable;
} sz_band_conditioning;

/* The bands are those of sz_evaluate with no judge. */
typedef struct {
    sz_band_conditioning band[SZ_MAX_INPUTS][SZ_MAX_BANDS];
} sz_conditioning;

/* `job` may be NULL. */
sz_status sz_find_conditioning(const sz_scene *scene, const sz_filters *filters, const sz_job *job,
                               sz_conditioning *conditioning, sz_error *error);
