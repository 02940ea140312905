/* What the two variable span methods share. */
#pragma once

#include <stdbool.h>

#include "dsp/scene/design_settings.h"

/* Below this, mu times the dark matrix no longer keeps a sum with the bright one definite. */
#define SZ_LEAST_MU 1e-4

/* A subarray may leave fewer unknowns than the rank that was set for the whole array. */
static inline int sz_vast_rank(const sz_design_settings *settings, int unknowns)
{
    return settings->rank == SZ_FULL_RANK ? unknowns : sz_min(settings->rank, unknowns);
}

/* At full rank no eigenvectors are needed: equation 19 of Lee et al. */
static inline bool sz_vast_is_one_solve(double mu, int rank, int full_rank)
{
    return rank >= full_rank && mu >= SZ_LEAST_MU;
}
