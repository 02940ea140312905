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

/* Which transfer functions to work out. */
typedef struct {
    const sz_room *room;
    sz_bin_grid grid;
    sz_bins bins; /* from the start of a tile */
    int count;
    const sz_receiver *receivers;
    int waves;                  /* that follow the loudspeakers, as if they were more of them */
    const sz_arrival *arrivals; /* [count][waves] */
} sz_table_request;

/* The floats of one receiver, with `sources` loudspeakers and waves. */
size_t sz_table_floats(int sources, int bins);

/* Fills values[count], with sz_tabulate_bytes of scratch memory. */
sz_status sz_tabulate(const sz_table_request *request, float *const *values, const sz_job *job,
                      sz_error *error);
size_t sz_tabulate_bytes(const sz_room_settings *room, sz_bin_grid grid);

/* NULL when out of memory. */
sz_table *sz_table_new(void);
void sz_table_free(sz_table *table);

/* Forgets everything, as when the room or the grid changes. */
void sz_table_clear(sz_table *table);

/* The most that a table takes for so many receivers and bins. */
size_t sz_table_bytes(const sz_room_settings *room, int receivers, int speakers, sz_bin_grid grid,
                      int capacity);

/* Makes the table hold the request, which has no waves, and no other receivers. *computed is how
 * many it lacked. */
sz_status sz_table_fill(sz_table *table, const sz_table_request *request, const sz_job *job,
                        int *computed, sz_error *error);

/* The values of a point that the table holds, and where among them the first loudspeaker's real
 * part at a bin is. The rest of that bin's tile is there too. */
const float *sz_table_point(const sz_table *table, const sz_receiver *receiver);
size_t sz_table_offset(const sz_table *table, int bin);
