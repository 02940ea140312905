/* Subarray "auto": the subarray that promises the most contrast. */
#pragma once

#include "dsp/design/programme/subarray.h"
#include "dsp/design/zones/transfer.h"

/* Replaces *choice only when another is clearly better than it; a rule of SZ_SUBARRAY_AUTO in it
 * means that there is none yet. A table in `source` holds the whole band. */
sz_status sz_choose_subarray(const sz_problem *problem, const sz_zone_source *source,
                             const sz_job *job, sz_subarray *choice, sz_error *error);
size_t sz_choose_subarray_bytes(const sz_problem *problem, bool averaged);
