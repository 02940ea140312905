/* One frequency of the first programme, laid out for a test to read. The transfer functions and
 * the sums here are written from the definitions, and share nothing with the methods. */
#pragma once

#include "dsp/design/designer.h"
#include "dsp/design/problems.h"
#include "tests/support/check.h"
#include "tests/support/scenes.h"

enum {
    TRIAL_POINTS = 64,
    TRIAL_SPEAKERS = 40,
};

typedef struct {
    sz_settings *settings;
    sz_stated_problem stated;
    sz_bin bin;
    int bright, dark, speakers;
    double complex h[TRIAL_POINTS * TRIAL_SPEAKERS], target[TRIAL_POINTS];
    double variance[2][TRIAL_SPEAKERS];
} trial;

/* In free field, with the scene's target and lambda. The trial takes over the settings. */
trial *trial_new(sz_settings *settings, double hz);
void trial_free(trial *t);

/* A line of loudspeakers and two square grids, with random transfer functions and target. */
trial *trial_random(int speakers, int bright_side, int dark_side, bool variances, uint64_t seed);

/* The named method's weights, from exactly as much scratch memory as it asks for. */
void trial_solve(trial *t, const char *method, double complex *g);

double complex trial_pressure(const trial *t, int point, const double complex *g);

/* y = R g, for a zone's correlation matrix with its variances; the dark one also has lambda. */
void trial_correlate(const trial *t, sz_role role, const double complex *g, double complex *y);

/* g'R g. */
double trial_energy(const trial *t, sz_role role, const double complex *g);

/* The length of a - b over the length of b. */
double relative_difference(const double complex *a, const double complex *b, int count);
