/* What the design of one input of a programme has to achieve: all that a target, a method or a fit
 * is given. */
#pragma once

#include <complex.h>

#include "dsp/design/room/grid.h"
#include "dsp/room/room.h"

enum {
    SZ_MAX_RECEIVERS = SZ_MAX_ZONES * SZ_MAX_POINTS, /* of one problem */
    SZ_MAX_PROBLEM_ZONES = 2 * SZ_MAX_ZONES,
    SZ_BOTH_EARS = -1,
};

/* A zone, and which of the problem's receivers are its own. Each ear of a head that hears a
 * binaural programme counts as a zone. */
typedef struct {
    const sz_zone *zone;
    int first, count;
    sz_role role;
    int ear;          /* 0 for the left, 1 for the right, or SZ_BOTH_EARS */
    bool either_role; /* its receivers would be the same in the other role */
} sz_problem_zone;

/* Where a design passes from one range of frequencies to the next. */
typedef struct {
    double from_hz, to_hz; /* both 0 when there is one range */
    bool above;            /* which of the two this is */
} sz_crossover;

typedef struct {
    int input;             /* its place among the filters */
    int channels, channel; /* as in sz_programme and sz_input */
    const sz_design_settings *settings;
    const sz_array *array;
    double rate, speed_of_sound;
    int taps, delay;
    sz_bin_grid grid;
    sz_crossover crossover;
    bool free_field; /* every transfer function is a point source's */
    bool located;    /* the receivers' positions are known */
    bool by_means;   /* the method weighs the zones by xi, and does not sum over their points */

    int speakers;                 /* how many are on */
    int speaker[SZ_MAX_SPEAKERS]; /* their places in the array, from 0 */

    int bright_zones, zones;
    sz_problem_zone zone[SZ_MAX_PROBLEM_ZONES]; /* the bright ones first */
    int bright, dark;                           /* receivers; there may be no dark ones */
    const sz_receiver *receiver;                /* [bright + dark], zone after zone */
} sz_problem;

/* That problem at one frequency. */
typedef struct {
    double hz;
    double lambda;
    const double complex *h;      /* [bright + dark][speakers] */
    const double complex *target; /* [bright], with the modelling delay */
    /* NULL, or [speakers] each: the variances of h, summed over the bright and the dark points. */
    const double *bright_variance, *dark_variance;
    const double complex *array_h; /* as h, but [array->count] wide: on or off */
} sz_bin;

/* The gain of the band and the crossover together, and the bins at which it may be above zero. */
double sz_problem_gain(const sz_problem *problem, double hz);
sz_bins sz_problem_bins(const sz_problem *problem);
sz_bins sz_crossover_bins(sz_crossover crossover, const double band[2], sz_bin_grid grid);

/* One of `count` bins, spread as by sz_sample_bin below any crossover. */
int sz_problem_sample_bin(const sz_problem *problem, int index, int count);

/* What each bright and each dark receiver counts for in the cost. */
typedef struct {
    double bright, dark;
} sz_point_weights;

/* Equation 2.30 of Köhne and Seindal. */
static inline sz_point_weights sz_mean_weights(const sz_problem *problem)
{
    const double xi = problem->settings->xi;
    return (sz_point_weights){xi / problem->bright, problem->dark ? (1 - xi) / problem->dark : 0};
}

static inline sz_point_weights sz_problem_weights(const sz_problem *problem)
{
    return problem->by_means ? sz_mean_weights(problem) : (sz_point_weights){1, 1};
}

/* True when the loudspeakers and every zone have positions. */
static inline bool sz_problem_has_geometry(const sz_problem *problem)
{
    for (int z = 0; z < problem->zones; z++)
        if (!problem->zone[z].zone->region.placed)
            return false;
    return problem->array->kind != SZ_ARRAY_UNPLACED;
}
