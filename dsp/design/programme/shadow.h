/* Which loudspeakers reach a bright zone only through a dark one (Köhne and Seindal, 3.4). */
#pragma once

#include <stdbool.h>

#include "dsp/scene/layout.h"

typedef enum {
    SZ_SHADOW_NONE,
    SZ_SHADOW_INTERVAL, /* an interval of a line array's axis that meets the array */
    SZ_SHADOW_BEARINGS, /* the loudspeakers that see the two zones overlap */
} sz_shadow_kind;

typedef struct {
    sz_shadow_kind kind;
    double from, to;               /* an interval's ends, on x */
    int side;                      /* -1 if every slope is positive, 1 if negative, else 0 */
    bool covered[SZ_MAX_SPEAKERS]; /* by bearings */
} sz_shadow;

/* The shadow that one dark zone casts, as the bright zone sees it. */
void sz_shadow_cast(const sz_array *array, const sz_point *bright, int bright_count,
                    const sz_point *dark, int dark_count, sz_shadow *shadow);

/* Clears on[] in the shadow, and for `offset` more loudspeakers at each of its edges. That is
 * RSMS; with `to_end`, RSES, it also clears from an interval to the array's end on its side. */
void sz_shadow_switch_off(const sz_shadow *shadow, const sz_array *array, bool to_end, int offset,
                          bool on[SZ_MAX_SPEAKERS]);
