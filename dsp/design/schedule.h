/* How a design is divided so that it is quick and its memory stays bounded, and how much that is.
 */
#pragma once

#include <stddef.h>

#include "dsp/design/problems.h"
#include "dsp/design/zones/averages.h"

/* How an input's method gets its zones. */
typedef enum {
    SZ_FROM_FREE_FIELD, /* stepped from bin to bin */
    SZ_FROM_TABLE,
    SZ_FROM_AVERAGES,
} sz_route;

/* The table and the averages hold the whole band if they can. If not, the design takes several
 * passes, each with its own bins, and every input's spectra must last through them all.
 *
 * Where the listeners' tolerance leaves nothing of a reflection's phase, the averages end at a
 * crossover. Above it only the direct sound is aimed, on the coarse grid. */
typedef struct {
    sz_bin_grid grid, coarse_grid;
    sz_route route[SZ_MAX_INPUTS];
    bool tabulated, averaged; /* some input that is solved bin by bin takes that route */
    sz_crossover crossover;
    int bins, averaged_bins, per_pass, passes;
    size_t weight_count, factor_count; /* for one input; there are no factors with no exact fit */
} sz_schedule;

/* The problems are those of the scene's inputs. `budget` is for the table and the averages, and 0
 * for the usual one. */
sz_schedule sz_scene_schedule(const sz_scene *scene, const sz_problem *const *problems,
                              size_t budget);

/* For the inputs that are solved bin by bin from averages: below any crossover, or above it. The
 * caller adds the room, the kernel and any narrower bins. */
sz_averages_request sz_schedule_averages(const sz_schedule *schedule, const sz_scene *scene,
                                         const sz_problem *const *problems, bool above);

/* The same for one input with a broadband method. */
sz_averages_request sz_broadband_averages(const sz_scene *scene, const sz_problem *problem);

/* True when the zones' means are more than their control points. */
bool sz_scene_needs_averages(const sz_scene *scene);

/* True when the problem's method and target can be given averages. */
bool sz_takes_averages(const sz_problem *problem);

/* All that a designer allocates for a scene, apart from its own structure. */
size_t sz_schedule_bytes(const sz_scene *scene, const sz_problem *const *problems);
