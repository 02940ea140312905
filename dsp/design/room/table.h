/* A room's transfer functions on the grid, kept for each control point from one design to the
 * next, so that a move computes only the mover's. The free field needs no table. */
#pragma once

#include <stddef.h>

#include "dsp/base/stage.h"
#include "dsp/design/room/grid.h"
#include "dsp/room/room.h"

/* A point's values are floats, [tile][loudspeaker][real, imaginary][SZ_TILE bins], so that the
 * solver finds all that it needs for a few bins close together. */
enum {
    SZ_TILE = 32
};

typedef struct sz_table sz_table;

/* NULL when out of memory. */
sz_table *sz_table_new(void);
void sz_table_free(sz_table *table);

/* Forgets everything, as when the room or the grid changes. */
void sz_table_clear(sz_table *table);

/* How many of the first `bins` fit in `budget` bytes at once: a multiple of SZ_TILE. The table
 * takes no more than sz_table_bytes for them. */
int sz_table_capacity(int receivers, int speakers, int bins, size_t budget);
size_t sz_table_bytes(int receivers, int speakers, sz_bin_grid grid, int capacity);

/* Makes the table hold these bins, which start at a tile, for these receivers and no others.
 * *computed is how many it lacked. */
sz_status sz_table_fill(sz_table *table, const sz_room *room, const sz_receiver *receivers,
                        int count, sz_bin_grid grid, sz_bins bins, const sz_job *job, int *computed,
                        sz_error *error);

/* The values of a point that the table holds, and where among them the first loudspeaker's real
 * part at a bin is. The rest of that bin's tile is there too. */
const float *sz_table_point(const sz_table *table, const sz_receiver *receiver);
size_t sz_table_offset(const sz_table *table, int bin);
