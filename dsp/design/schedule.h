/* How a design is divided so that its memory stays bounded, and how much that is. */
#pragma once

#include <stddef.h>

#include "dsp/design/room/grid.h"

#define SZ_TABLE_BUDGET ((size_t)256 << 20)

/* A room's table holds the whole band if it can. If not, the design takes several passes, each
 * with its own bins, and every programme's spectra must last through them all. */
typedef struct {
    bool tabulated;
    int bins, per_pass, passes;
    size_t weights_per_programme, weight_count;
} sz_schedule;

sz_schedule sz_scene_schedule(const sz_scene *scene, sz_bin_grid grid, size_t table_budget);

/* All that a designer allocates for a scene, apart from its own structure. */
size_t sz_schedule_bytes(const sz_scene *scene);
