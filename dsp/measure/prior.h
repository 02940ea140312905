/* What a transfer function is likely to be before it is measured: the mean and variance over
 * rooms, temperatures and positions drawn at random (Møller et al. 2019, table II). */
#pragma once

#include <complex.h>

#include "dsp/base/error.h"
#include "dsp/base/job.h"
#include "dsp/scene/room_settings.h"

enum {
    SZ_PRIOR_BINS = 65 /* evenly spaced from 0 to SZ_PRIOR_TOP_HZ */
};

#define SZ_PRIOR_TOP_HZ 300.0

/* On the scale on which a point source gives 1 / (4 pi r). */
typedef struct {
    double complex mean[SZ_PRIOR_BINS];
    double variance[SZ_PRIOR_BINS];
} sz_prior;

/* A rectangular room as the paper models it, with its corner at the origin. */
sz_room_settings sz_modal_room(sz_point size, double t60, double speed_of_sound);

/* The same number of rooms always gives the same prior. `job` may be NULL. */
sz_status sz_prior_draw(int rooms, const sz_job *job, sz_prior *prior, sz_error *error);

/* At any frequency. Past the modal range the phase is random and the energy no longer depends on
 * frequency, so the mean is 0 and the variance stays at that range's last level. */
void sz_prior_at(const sz_prior *prior, double hz, double complex *mean, double *variance);
