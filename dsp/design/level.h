/* Checks that finished filters give their own zones about the level that was asked for. */
#pragma once

#include "dsp/design/report.h"
#include "dsp/design/zones/transfer.h"

/* Fails on filters that are not finite. Warns, with the cause, of a level that has collapsed.
 * A table in `source` holds the whole band. */
sz_status sz_check_level(const sz_problem *problem, const sz_zone_source *source,
                         const sz_filters *filters, sz_input_report *report, sz_error *error);
