/* The regularisation at one frequency: given, or searched for under a gain ceiling. */
#pragma once

#include <stdbool.h>

#include "dsp/scene/design_settings.h"

/* The fixed value, the curve's, or for "auto" the least that it may take. */
double sz_lambda_at(const sz_design_settings *settings, double hz);

/* Looks for the least lambda at which no weight exceeds a ceiling. The caller solves at `lambda`
 * and hands in the largest weight's magnitude, for as long as sz_lambda_search_next is true. */
typedef struct {
    double lambda, ceiling;
    /* A lambda that is too low and one that is high enough, each with ceiling / peak - 1. */
    double low, low_room, high, high_room;
    int last_moved, trials;
    bool done;
} sz_lambda_search;

sz_lambda_search sz_lambda_search_start(double least, double ceiling);

/* False when the last solution is the one to keep, and from then on. It is within 0.01 dB of the
 * ceiling or below it, unless the method's gain does not fall with lambda: scale it down then. */
bool sz_lambda_search_next(sz_lambda_search *search, double peak);
