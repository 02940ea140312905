/* The spatial correlation matrices of Lee et al., for an impulse as the programme. They are block
 * Toeplitz, so each block comes from one cross-correlation, and that from one inverse transform.
 *
 * The bright zone's error and its target are both weighted by the design band. What the band leaves
 * out loads the dark matrix, beside lambda, so that the filters fade out there. With a band from 0
 * to Nyquist all of this falls away. */
#pragma once

#include "dsp/design/methods/broadband_span.h"
#include "dsp/design/methods/method.h"

/* What sz_correlate allocates. */
size_t sz_correlate_bytes(const sz_problem *problem);

/* Fills in the system, whose unknowns are [loudspeaker that is on][tap]. */
sz_status sz_correlate(const sz_problem *problem, const sz_bin_source *source, const sz_job *job,
                       const sz_broadband_system *system, sz_error *error);
