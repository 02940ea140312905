/* The damped modes of a rectangular room. Mode n adds psi(x) psi(x0) / (kappa^2 - (k - jd)^2) to
 * the Green's function, so that it rings at kappa c and dies away as exp(-d c t). */
#pragma once

#include "dsp/room/room.h"

typedef struct sz_modes sz_modes;

/* Modes count in full up to this many times room.modal_limit, and the sum holds that far. */
#define SZ_MODES_HOLD 1.2

/* Refuses a room with too many. The box has been checked. */
sz_status sz_modes_check(const sz_room_settings *settings, sz_error *error);

/* The reverberation time of the slowest mode. */
double sz_modes_seconds(const sz_room_settings *settings);

/* Release it with free(). NULL when out of memory. */
sz_modes *sz_modes_new(const sz_room_settings *settings);

/* The Green's function at `count` evenly spaced frequencies. */
void sz_modes_sum(const sz_modes *modes, sz_point source, sz_point receiver, double first_hz,
                  double step_hz, int count, double *re, double *im);

/* How many modes lie below room.modal_limit. */
int sz_modes_count(const sz_modes *modes);

/* For each of those, its orthonormal shape at a point times the root of its gain at `hz`. */
void sz_modes_excited(const sz_modes *modes, sz_point point, double hz, double *values);
