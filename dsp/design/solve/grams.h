/* A programme's Gram matrices, kept from one design to the next. They are most of the solver's
 * work. A new lambda leaves them valid, and a move of the programme's own listener changes only
 * the columns of the bright points. */
#pragma once

#include <stddef.h>

#include "dsp/design/solve/pass.h"

typedef struct {
    sz_bins bins;
    sz_point_weights weights;
    int bright, dark, speakers, fit;
    int speaker[SZ_MAX_SPEAKERS];
} sz_gram_shape;

/* Starts as zeros. */
typedef struct {
    sz_gram_shape shape; /* of the last pass, as are the receivers */
    sz_receiver receiver[SZ_MAX_RECEIVERS];
    double *values; /* NULL when none are kept */
    bool filled;    /* set by whoever completes the values */
} sz_grams;

/* Forgets everything, as when the room or the grid changes. */
void sz_grams_clear(sz_grams *grams);

/* Gets ready for a pass whose matrices take `bytes`, and returns how many of their first columns
 * must be computed. Afterwards grams->values is where they go, or NULL if not worth keeping. */
int sz_grams_begin(sz_grams *grams, const sz_pass *pass, sz_point_weights weights, size_t bytes);

/* The most that one programme keeps. */
size_t sz_grams_budget(const sz_problem *problem);
