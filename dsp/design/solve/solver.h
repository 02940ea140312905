/* One frequency of a programme, for any method: target, lambda, weights and level. */
#pragma once

#include <complex.h>

#include "dsp/design/methods/method.h"
#include "dsp/design/programme/problem.h"

typedef struct sz_solver sz_solver;

/* For the loudspeakers that the problem has on. With no method it can only set bins up. The result
 * is NULL when out of memory. */
sz_solver *sz_solver_new(const sz_problem *problem, const sz_method *method);
void sz_solver_free(sz_solver *solver);
size_t sz_solver_bytes(const sz_problem *problem, const sz_method *method);

/* Adds lambda and any missing target to a bin of sz_transfer's, and leaves out the loudspeakers
 * that are off. *bin lasts until the next. */
sz_status sz_solver_set_up(sz_solver *solver, const sz_bin *whole, const sz_bin **bin,
                           sz_error *error);

/* The weights g[problem->speakers] for the frequency that was set up, at the method's own level. */
sz_status sz_solver_solve(sz_solver *solver, double complex *g, sz_error *error);

/* With level "hold", scales the weights until the bright points have the target's mean energy or
 * a weight meets the gain ceiling. */
void sz_hold_level(const sz_problem *problem, const sz_bin *bin, double complex *g);

/* That scale with no ceiling, from the two energies. */
double sz_hold_scale(double target_energy, double bright_energy);
