/* Finds two inputs, or two outputs, that carry the same sound though they stand apart. */
#pragma once

#include "dsp/scene/layout.h"
#include "dsp/scene/responses.h"

typedef struct {
    int first, second; /* from 0 */
    bool whole;        /* one is a copy of the other, at any gain; otherwise it holds more */
} sz_duplicate;

/* Both need variances, and leave out loudspeakers whose responses are zero. Two that the positions
 * and the band allow to be alike are never named. `trims` has one for each loudspeaker. */
bool sz_find_duplicate_microphones(const sz_responses *responses, sz_duplicate *found);
bool sz_find_duplicate_speakers(const sz_responses *responses, const sz_trim *trims,
                                sz_duplicate *found);
