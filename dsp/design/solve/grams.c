#include "dsp/design/solve/grams.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/memory.h"
#include "dsp/design/solve/lane_system.h"

size_t sz_grams_budget(const sz_problem *problem)
{
    return ((size_t)32 << 20) / problem->zones;
}

void sz_grams_clear(sz_grams *grams)
{
    free(grams->values);
    grams->values = NULL;
    grams->filled = false;
    memset(&grams->shape, 0, sizeof grams->shape);
}

static bool same_shape(const sz_gram_shape *a, const sz_gram_shape *b)
{
    return a->bins.first == b->bins.first && a->bins.end == b->bins.end &&
           a->weights.bright == b->weights.bright && a->weights.dark == b->weights.dark &&
           a->bright == b->bright && a->dark == b->dark && a->speakers == b->speakers &&
           a->fit == b->fit && memcmp(a->speaker, b->speaker, sizeof a->speaker) == 0;
}

static bool same_receivers(const sz_receiver *a, const sz_receiver *b, int count)
{
    for (int m = 0; m < count; m++)
        if (!sz_same_receiver(&a[m], &b[m]))
            return false;
    return true;
}

int sz_grams_begin(sz_grams *grams, const sz_pass *pass, sz_point_weights weights, size_t bytes)
{
    const sz_problem *problem = pass->problem;
    const int bright = problem->bright, points = bright + problem->dark;
    const int order = sz_lane_system_order(problem, points);
    sz_gram_shape shape = {
        pass->bins, weights, bright, problem->dark, problem->speakers, problem->settings->fit, {0}};
    memcpy(shape.speaker, problem->speaker, problem->speakers * sizeof *shape.speaker);
    const bool same_dark =
        same_shape(&shape, &grams->shape) &&
        same_receivers(grams->receiver + bright, problem->receiver + bright, problem->dark);
    const bool same_bright =
        same_dark && same_receivers(grams->receiver, problem->receiver, bright);
    /* With more points than loudspeakers, every entry is a sum over all the points. */
    const int changed = same_bright                                                 ? 0
                        : same_dark && order == points && shape.fit != SZ_FIT_EXACT ? bright
                                                                                    : order;
    const bool filled = grams->filled;
    /* Matrices that were of no use to this pass are unlikely to serve the next, and writing them
     * out costs time. So they are kept only from the second pass that could have used them. */
    if (changed == order || bytes > sz_grams_budget(problem))
        sz_grams_clear(grams);
    else if (!grams->values)
        grams->values = sz_alloc(bytes, 1);
    grams->shape = shape;
    memcpy(grams->receiver, problem->receiver, points * sizeof *grams->receiver);
    grams->filled = false;
    return filled && grams->values ? changed : order;
}
