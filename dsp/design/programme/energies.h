/* What some weights give at one frequency. */
#pragma once

#include "dsp/design/programme/problem.h"

/* Means over the receivers. */
typedef struct {
    double bright, dark, target;
    double error;           /* of the bright pressures from the target */
    double complex overlap; /* of the target's conjugate with the bright pressures */
    double effort;          /* the weights' summed energy */
} sz_bin_energies;

sz_bin_energies sz_bin_judge(const sz_problem *problem, const sz_bin *bin, const double complex *g);
