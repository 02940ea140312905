/* A problem's zones as methods see them: transfer functions from the whole array, one frequency at
 * a time. */
#pragma once

#include "dsp/design/programme/problem.h"
#include "dsp/design/room/table.h"
#include "dsp/design/zones/averages.h"

/* Where they come from. */
typedef struct {
    const sz_room *room;
    const sz_table *table;       /* holds the bins that will be asked for, or is NULL */
    const sz_averages *averages; /* likewise; then they take the place of the control points */
} sz_zone_source;

typedef struct sz_transfer sz_transfer;

/* NULL when out of memory. */
sz_transfer *sz_transfer_new(const sz_problem *problem, const sz_zone_source *source);
void sz_transfer_free(sz_transfer *self);
size_t sz_transfer_bytes(const sz_problem *problem, bool averaged);

/* The problem that the bins are of. Averages come as the fewest rows that have the same covariance,
 * and it counts those as its bright and dark points. */
sz_problem sz_problem_of_rows(const sz_problem *problem, bool averaged);
const sz_problem *sz_transfer_problem(const sz_transfer *self);

/* A bin with every loudspeaker in it and no lambda, until the next call. Only averages bring
 * their target. The free field is quickest bin after bin. */
const sz_bin *sz_transfer_at_bin(sz_transfer *self, int bin);
const sz_bin *sz_transfer_at_hz(sz_transfer *self, double hz);

/* Makes the next bin's rounding independent of the bins that were visited before it. */
void sz_transfer_restart(sz_transfer *self);
