#include "dsp/track/motion.h"

#include <string.h>

#include "dsp/base/maths.h"

/* These gave the least error 60 to 250 ms ahead, on random minimum-jerk movements of 0.6 to 3 s
 * that were sampled at 100 Hz with 1 mm of jitter. */
static const double manoeuvre_s = 0.4, between_switches_s = 2;
static const double steady_jerk_density = 0.05, manoeuvre_jerk_density = 5; /* m^2/s^5 */

static const double first_jitter = 1e-3, least_jitter = 2e-4;
static const double first_speed = 0.5, first_acceleration = 1; /* standard deviations */
static const double least_step = 0.02, least_rest_radius = 0.002;
static const double rest_after_s = 0.4;
enum {
    JITTER_MEMORY = 100 /* samples */
};

static double jitter(const sz_motion *motion)
{
    return fmax(sqrt(motion->jitter_variance), least_jitter);
}

static void transition(double t, double matrix[3][3])
{
    const double lost = -expm1(-t / manoeuvre_s);
    const double rows[3][3] = {{1, t, manoeuvre_s * (t - manoeuvre_s * lost)},
                               {0, 1, manoeuvre_s * lost},
                               {0, 0, 1 - lost}};
    memcpy(matrix, rows, sizeof rows);
}

static void advance(sz_kalman *filter, double jerk_density, double t)
{
    static const double factorial[3] = {2, 1, 1};
    double f[3][3], state[3] = {0}, covariance[3][3];
    transition(t, f);
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) {
            const int power = 5 - i - j;
            state[i] += f[i][j] * filter->state[j];
            covariance[i][j] = jerk_density * pow(t, power) / (power * factorial[i] * factorial[j]);
            for (int k = 0; k < 3; k++)
                for (int l = 0; l < 3; l++)
                    covariance[i][j] += f[i][k] * filter->covariance[k][l] * f[j][l];
        }
    memcpy(filter->state, state, sizeof state);
    memcpy(filter->covariance, covariance, sizeof covariance);
}

/* Returns the sample's log-likelihood, less a constant. */
static double correct(sz_kalman *filter, double position, double noise)
{
    const double innovation = position - filter->state[0];
    const double variance = filter->covariance[0][0] + noise;
    double first[3];
    memcpy(first, filter->covariance[0], sizeof first);
    for (int i = 0; i < 3; i++) {
        filter->state[i] += first[i] / variance * innovation;
        for (int j = 0; j < 3; j++)
            filter->covariance[i][j] -= first[i] * first[j] / variance;
    }
    return -(innovation * innovation / variance + log(variance)) / 2;
}

/* The two filters as one, with this share of the manoeuvre's. */
static sz_kalman mix(const sz_motion *motion, double share)
{
    const sz_kalman *a = &motion->steady, *b = &motion->manoeuvre;
    sz_kalman mixed;
    for (int i = 0; i < 3; i++) {
        const double apart = b->state[i] - a->state[i];
        mixed.state[i] = a->state[i] + share * apart;
        for (int j = 0; j < 3; j++)
            mixed.covariance[i][j] = (1 - share) * a->covariance[i][j] +
                                     share * b->covariance[i][j] +
                                     share * (1 - share) * apart * (b->state[j] - a->state[j]);
    }
    return mixed;
}

/* Each filter goes on from the mix that allows for a switch since the last sample. */
static void advance_both(sz_motion *motion, double t)
{
    const double switched = fmax(-expm1(-2 * t / between_switches_s) / 2, 1e-9);
    const double was = motion->manoeuvring, is = was + switched * (1 - 2 * was);
    const sz_kalman steady = mix(motion, was * switched / (1 - is));
    motion->manoeuvre = mix(motion, was * (1 - switched) / is);
    motion->steady = steady;
    motion->manoeuvring = is;
    advance(&motion->steady, steady_jerk_density, t);
    advance(&motion->manoeuvre, manoeuvre_jerk_density, t);
}

static void correct_both(sz_motion *motion, double position, double noise)
{
    const double odds = exp(correct(&motion->steady, position, noise) -
                            correct(&motion->manoeuvre, position, noise));
    motion->manoeuvring /= motion->manoeuvring + (1 - motion->manoeuvring) * odds;
}

/* The jitter shows in how far a sample lies from the line between its neighbours. */
static void learn_jitter(sz_motion *motion, double step_s, double position)
{
    const double span_s = step_s + motion->last_step_s;
    if (motion->samples == 2 && span_s > 0) {
        const double a = step_s / span_s, b = 1 - a;
        const double off = motion->last[0] - a * motion->last[1] - b * position;
        const double most = 5 * jitter(motion); /* so that one outlier teaches little */
        const double variance = fmin(off * off / (1 + a * a + b * b), most * most);
        motion->jitter_samples = sz_min(motion->jitter_samples + 1, JITTER_MEMORY);
        motion->jitter_variance += (variance - motion->jitter_variance) / motion->jitter_samples;
    }
    motion->samples = sz_min(motion->samples + 1, 2);
    motion->last[1] = motion->last[0];
    motion->last[0] = position;
    motion->last_step_s = step_s;
}

static void add_to(sz_running_mean *mean, double value)
{
    mean->sum += value;
    mean->count++;
}

static double mean_of(const sz_running_mean *mean)
{
    return mean->sum / mean->count;
}

static void note_rest(sz_motion *motion, double step_s, double position)
{
    const double radius = fmax(4 * jitter(motion), least_rest_radius);
    const double now = mix(motion, motion->manoeuvring).state[0];
    const bool left = motion->resting ? fabs(now - motion->rest) > radius
                                      : fabs(now - mean_of(&motion->still)) > radius / 2;
    if (left) {
        motion->resting = false;
        motion->still = motion->still_late = (sz_running_mean){0};
        motion->still_s = 0;
    } else if (motion->still_s < rest_after_s) {
        motion->still_s += step_s;
    } else {
        return;
    }
    add_to(&motion->still, position);
    if (motion->still_s >= rest_after_s / 2) /* the first half holds the end of the movement */
        add_to(&motion->still_late, position);
    if (motion->still_s >= rest_after_s) {
        motion->resting = true;
        motion->rest = mean_of(&motion->still_late);
    }
}

void sz_motion_start(sz_motion *motion, double position)
{
    const double variance =
        motion->jitter_samples ? motion->jitter_variance : first_jitter * first_jitter;
    const sz_kalman filter = {.state = {position},
                              .covariance = {{variance},
                                             {0, first_speed * first_speed},
                                             {0, 0, first_acceleration * first_acceleration}}};
    *motion = (sz_motion){.steady = filter,
                          .manoeuvre = filter,
                          .manoeuvring = 0.5,
                          .last = {position},
                          .samples = 1,
                          .jitter_variance = variance,
                          .jitter_samples = sz_max(motion->jitter_samples, 8),
                          .resting = true,
                          .rest = position};
}

void sz_motion_add(sz_motion *motion, double step_s, double position)
{
    advance_both(motion, step_s);
    const double noise = jitter(motion) * jitter(motion);
    const double innovation = position - motion->manoeuvre.state[0];
    const double variance = motion->manoeuvre.covariance[0][0] + noise;
    /* A step, as when a tracker takes up another marker, would read as a great speed. Two in a row
     * are one. */
    motion->stepped = !motion->stepped && fabs(innovation) > fmax(6 * sqrt(variance), least_step);
    if (motion->stepped)
        motion->steady.state[0] = motion->manoeuvre.state[0] = position;
    else
        correct_both(motion, position, noise);
    learn_jitter(motion, step_s, position);
    note_rest(motion, step_s, position);
}

double sz_motion_predict(const sz_motion *motion, double ahead_s)
{
    if (motion->resting)
        return motion->rest;
    double f[3][3];
    transition(ahead_s, f);
    const sz_kalman now = mix(motion, motion->manoeuvring);
    return now.state[0] + f[0][1] * now.state[1] + f[0][2] * now.state[2];
}
