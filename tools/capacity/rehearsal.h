/* An audio path that plays noise to nowhere, so that its callbacks can be timed. */
#pragma once

#include "engine/audio/path.h"

typedef struct {
    bool crossfading; /* two banks in every period */
    bool swapping;    /* one fade after another, each with its catching up */
    bool limiting;
    int silent_inputs; /* how many of the last ones */
    /* Sleeps between callbacks as a real audio thread does, which lets the caches go cold. */
    bool paced;
} sz_strain;

typedef struct sz_rehearsal sz_rehearsal;

/* Plays until the filters are full of signal and any crossfade has begun. Swapping needs the
 * filters to outlive it. */
sz_status sz_rehearsal_new(const sz_path_shape *shape, const sz_filters *filters, sz_strain strain,
                           sz_rehearsal **made, sz_error *error);
void sz_rehearsal_free(sz_rehearsal *rehearsal);

/* The periods in which the convolver's schedule comes round. */
int sz_rehearsal_cycle(const sz_path_shape *shape);

sz_path *sz_rehearsal_path(const sz_rehearsal *rehearsal);

/* Runs `count` callbacks, and stores the CPU seconds of each. Returns their mean. */
double sz_rehearsal_run(sz_rehearsal *rehearsal, double *seconds, int count);
