/* A transfer function and its uncertainty from repeated measurements, by the variational Bayesian
 * inference of Møller et al. 2019, appendix A. */
#pragma once

#include <complex.h>

enum {
    SZ_BAYES_MAX_ROUNDS = 200
};

/* Each array holds a value for each tone. The recordings have been divided by the excitation. */
typedef struct {
    int tones, repeats;               /* at least 2 repeats */
    const double complex *mean;       /* over the repeats */
    const double *scatter;            /* the mean of |repeat - mean|^2 */
    const double complex *prior_mean; /* NULL for zero */
    const double *prior_variance;     /* above 0, and known only up to one factor */
} sz_observations;

/* The caller supplies the arrays, with a value for each tone. */
typedef struct {
    double complex *mean;
    double *variance;
    double *noise; /* the variance of one repeat: beta / alpha of equation 55 */
    double scale;  /* the factor on the prior's variance: beta / alpha of equation 58 */
    int rounds;
    /* NULL, or room for 3 * SZ_BAYES_MAX_ROUNDS values: the evidence lower bound after each of
     * the three updates of each round. */
    double *bounds;
} sz_posterior;

/* The inverse gamma priors (equations 43 and 44) all have this shape a. Their scales b follow the
 * data's mean power, so that the result does not depend on its units: the noise's b is that power
 * times SZ_BAYES_NOISE_FLOOR, and the factor's is SZ_BAYES_VAGUE of it over the prior's mean. */
#define SZ_BAYES_VAGUE 1e-6
#define SZ_BAYES_NOISE_FLOOR 1e-15

void sz_bayes_estimate(const sz_observations *seen, sz_posterior *posterior);
