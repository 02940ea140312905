/* From the recording of a sweep to an impulse response (the thesis's appendix D). */
#pragma once

#include <stdbool.h>

#include "dsp/measure/sweep.h"

/* One thread at a time. Throughout, NULL or false means out of memory. */
typedef struct sz_deconvolver sz_deconvolver;

/* For recordings of `frames` samples that start when the sweep does. A high-pass of 0 is none. */
sz_deconvolver *sz_deconvolver_new(const sz_sweep *sweep, int frames, double high_pass_hz);
/* For a shorter sweep over the same band. It gives the same responses as the model, edges and all.
 */
sz_deconvolver *sz_deconvolver_like(const sz_deconvolver *model, const sz_sweep *shorter,
                                    int frames);
void sz_deconvolver_free(sz_deconvolver *deconvolver);

/* The response from `delay` samples on, which may be a fraction, times `gain`. The high-pass and
 * the edges of the sweep's band have minimum phase, so that nothing rings before an arrival and
 * is cut off. The loudspeaker's harmonics land before the start, and are left out. */
bool sz_deconvolve(sz_deconvolver *deconvolver, const float *recording, double delay, double gain,
                   float *response, int length);

/* The squared magnitude of that high-pass and those edges. */
double sz_deconvolver_weight(const sz_deconvolver *deconvolver, double hz);

/* The delay in samples of a recording made through a cable, and how well it matches the sweep at
 * that delay: 1 for a perfect copy of either polarity, and near 0 for noise or silence. */
bool sz_find_delay(sz_deconvolver *deconvolver, const float *recording, double *delay,
                   double *match);
