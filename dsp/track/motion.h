/* One coordinate of a head, in metres, smoothed and predicted. Two Kalman filters run on Singer's
 * model, in which acceleration is random and dies away: one for steady motion and one for
 * manoeuvres. They are mixed as interacting multiple models. It learns the tracker's jitter. */
#pragma once

#include <stdbool.h>

typedef struct {
    double sum;
    int count;
} sz_running_mean;

typedef struct {
    double state[3], covariance[3][3]; /* position, velocity, acceleration */
} sz_kalman;

typedef struct {
    sz_kalman steady, manoeuvre;
    double manoeuvring;          /* its probability */
    double last[2], last_step_s; /* the two newest samples, newest first */
    int samples;                 /* since the start, up to 2 */
    bool stepped;                /* the last sample was a step, and no motion */
    double jitter_variance;
    int jitter_samples;

    bool resting;
    double rest;                       /* the place, while resting */
    double still_s;                    /* how long it has stayed near `still` */
    sz_running_mean still, still_late; /* of all that time's samples, and of its second half's */
} sz_motion;

/* Puts it at rest, in a place that the next samples will refine once. `motion` is zeroed at first;
 * later starts keep the jitter that it has learnt. */
void sz_motion_start(sz_motion *motion, double position);

/* Takes a sample that is `step_s` newer than the last, which may be 0. */
void sz_motion_add(sz_motion *motion, double step_s, double position);

/* The position `ahead_s` after the last sample. While resting it is one unchanging value. */
double sz_motion_predict(const sz_motion *motion, double ahead_s);
