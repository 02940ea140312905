/* What the design of one input of a programme has to achieve: all that a target, a method or a fit
 * is given. */
#pragma once

#include <complex.h>

#include "dsp/design/room/grid.h"
#include "dsp/room/room.h"

enum {
    SZ_MAX_RECEIVERS = SZ_MAX_ZONES * SZ_MAX_POINTS /* of one problem */
};

/* A zone, and which of the problem's receivers are its own. */
typedef struct {
    const sz_zone *zone;
    int first, count;
} sz_problem_zone;

typedef struct {
    int input;             /* its place among the filters */
    int channels, channel; /* as in sz_programme and sz_input */
    const sz_design_settings *settings;
    const sz_array *array;
    double rate, speed_of_sound;
    int taps, delay;
    sz_bin_grid grid;
    bool free_field; /* every transfer function is a point source's */
    bool located;    /* the receivers' positions are known */
    bool by_means;   /* the method weighs the zones by xi, and does not sum over their points */

    int speakers;                 /* how many are on */
    int speaker[SZ_MAX_SPEAKERS]; /* their places in the array, from 0 */

    int bright_zones, zones;
    sz_problem_zone zone[SZ_MAX_ZONES]; /* the bright ones first */
    int bright, dark;                   /* receivers; there may be no dark ones */
    const sz_receiver *receiver;        /* [bright + dark], zone after zone */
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
