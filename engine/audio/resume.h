/* What one path passes on to the path that takes its place. No thread may be running either. */
#pragma once

#include "engine/audio/path.h"
#include "engine/audio/rise.h"

/* How loud each programme has been, against which the next path judges its first filters. */
void sz_path_get_rises(const sz_path *path, sz_rise rises[SZ_MAX_INPUTS]);
void sz_path_set_rises(sz_path *path, const sz_rise rises[SZ_MAX_INPUTS]);

/* The recent input and the faders' positions. Release it with free(). NULL when out of memory. */
typedef struct sz_snapshot sz_snapshot;
sz_snapshot *sz_path_snapshot(const sz_path *path);

/* Makes a new path, which has been given its filters, play on from a snapshot of one that differed
 * only in its period. Tells whether its next sample is the one that the other would have played,
 * which it is not if that was crossfading or limiting. */
bool sz_path_resume(sz_path *path, const sz_snapshot *snapshot);
