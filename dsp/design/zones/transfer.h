/* A problem's zones as methods see them: transfer functions from the whole array, one frequency at
 * a time. */
#pragma once

#include "dsp/design/programme/problem.h"
#include "dsp/design/room/table.h"

/* Where they come from. */
typedef struct {
    const sz_room *room;
    const sz_table *table; /* holds the bins that will be asked for, or is NULL */
} sz_zone_source;

typedef struct sz_transfer sz_transfer;

/* NULL when out of memory. */
sz_transfer *sz_transfer_new(const sz_problem *problem, const sz_zone_source *source);
void sz_transfer_free(sz_transfer *transfer);
size_t sz_transfer_bytes(const sz_problem *problem);

/* A bin with every loudspeaker in it and with no lambda or target, until the next call. The free
 * field is quickest bin after bin. */
const sz_bin *sz_transfer_at_bin(sz_transfer *transfer, int bin);
const sz_bin *sz_transfer_at_hz(sz_transfer *transfer, double hz);

/* Makes the next bin's rounding independent of the bins that were visited before it. */
void sz_transfer_restart(sz_transfer *transfer);
