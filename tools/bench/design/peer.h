/* What a redesign is measured against: wPM as the thesis prints it, through LAPACK. */
#pragma once

#include <complex.h>
#include <stdbool.h>

#include "dsp/scene/scene.h"

/* Fills weights[zone][taps / 2 + 1][loudspeaker] for a unit target among point sources: at each
 * bin cexp, then zherk and zposv on the normal equations. It makes no filters and no bank. */
bool sz_peer_design(const sz_scene *scene, double complex *weights);
