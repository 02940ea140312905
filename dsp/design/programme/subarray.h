/* Which loudspeakers play a programme. */
#pragma once

#include "dsp/design/programme/problem.h"
#include "dsp/design/programme/shadow.h"

/* A subarray rule other than "auto", with its offset. */
typedef struct {
    int rule, offset;
} sz_subarray;

/* Leaves only a subarray on, and returns it: the one asked for, or what that fell back to. */
sz_subarray sz_subarray_select(sz_problem *problem, sz_subarray wanted);

/* How many pairs of a bright and a dark zone there are; 0 without geometry. */
int sz_shadow_count(const sz_problem *problem);

/* The shadow of one such pair, with the bright zone moved by `sway` and the dark one against it. */
void sz_shadow_of_pair(const sz_problem *problem, int pair, sz_point sway, sz_shadow *shadow);
