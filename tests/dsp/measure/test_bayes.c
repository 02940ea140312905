#include "tests/support/check.h"

#include "dsp/base/complex.h"
#include "dsp/base/maths.h"
#include "dsp/base/random.h"
#include "dsp/measure/bayes.h"
#include "dsp/measure/prior.h"

enum {
    TONES = 500,
    MOST = 8
};

static const double GAMMA = 3; /* how far the rooms outgrow their prior */

static double complex truth[TONES], heard[MOST][TONES], mean[TONES], prior_mean[TONES];
static double complex inferred[TONES];
static double scatter[TONES], prior_variance[TONES], variance[TONES], noise[TONES];
static double bounds[3 * SZ_BAYES_MAX_ROUNDS];

static double complex normal(sz_random *random, double power)
{
    const double re = sz_random_normal(random);
    return sqrt(power / 2) * (re + I * sz_random_normal(random));
}

static sz_posterior infer(uint64_t seed, int repeats, double snr_db, double units)
{
    sz_random random = {seed};
    for (int n = 0; n < TONES; n++) {
        prior_mean[n] = units * normal(&random, 0.3);
        prior_variance[n] = sz_random_uniform(&random, 0.2, 2);
        truth[n] = prior_mean[n] + units * normal(&random, GAMMA * prior_variance[n]);
        mean[n] = scatter[n] = 0;
        for (int r = 0; r < repeats; r++) {
            heard[r][n] = truth[n] + units * normal(&random, GAMMA * pow(10, -snr_db / 10));
            mean[n] += heard[r][n] / repeats;
        }
        for (int r = 0; r < repeats; r++)
            scatter[n] += sz_energy(heard[r][n] - mean[n]) / repeats;
    }
    const sz_observations seen = {TONES, repeats, mean, scatter, prior_mean, prior_variance};
    sz_posterior post = {.mean = inferred, .variance = variance, .noise = noise, .bounds = bounds};
    sz_bayes_estimate(&seen, &post);
    return post;
}

static void the_lower_bound_rises_at_every_step(void **state)
{
    (void)state;
    for (int seed = 0; seed < 40; seed++) {
        const sz_posterior post = infer(seed, 2 + seed % 7, -20 + 3.0 * seed, 1);
        assert_true(post.rounds >= 2);
        for (int step = 1; step < 3 * post.rounds; step++)
            require(bounds[step] >= bounds[step - 1] - 1e-12 * fabs(bounds[step]),
                    "seed %d: step %d falls by %g", seed, step, bounds[step - 1] - bounds[step]);
    }
    const sz_posterior post = infer(1, 8, 0, 1);
    assert_above(bounds[3 * post.rounds - 1], bounds[0]);
    assert_below(post.rounds, 30);
}

static double digamma(double x)
{
    return (lgamma(x + 1e-4) - lgamma(x - 1e-4)) / 2e-4;
}

/* Equations 67 and 70, or 68 and 71. */
static double prior_and_entropy(double b, double alpha, double beta)
{
    const double a = SZ_BAYES_VAGUE, mean_log = log(beta) - digamma(alpha);
    return a * log(b) - lgamma(a) - (a + 1) * mean_log - b * alpha / beta + alpha + log(beta) +
           lgamma(alpha) - (alpha + 1) * digamma(alpha);
}

/* Equation 64 term by term, from the repeats themselves. */
static double papers_bound(const sz_posterior *post, int repeats)
{
    double power = 0, prior = 0, bound = 0;
    for (int n = 0; n < TONES; n++) {
        prior += prior_variance[n] / TONES;
        for (int r = 0; r < repeats; r++)
            power += sz_energy(heard[r][n]) / repeats / TONES;
    }
    const double alpha = SZ_BAYES_VAGUE + repeats, scale_alpha = SZ_BAYES_VAGUE + TONES;
    const double scale_beta = post->scale * scale_alpha;
    for (int n = 0; n < TONES; n++) {
        const double beta = noise[n] * alpha;
        for (int r = 0; r < repeats; r++)
            bound -= log(M_PI) + log(beta) - digamma(alpha) +
                     (sz_energy(heard[r][n] - inferred[n]) + variance[n]) / noise[n];
        bound -= log(M_PI * prior_variance[n]) + log(scale_beta) - digamma(scale_alpha) +
                 (sz_energy(inferred[n] - prior_mean[n]) + variance[n]) / post->scale /
                     prior_variance[n];
        bound += prior_and_entropy(SZ_BAYES_NOISE_FLOOR * power, alpha, beta);
        bound += log(M_PI * M_E * variance[n]);
    }
    return bound + prior_and_entropy(SZ_BAYES_VAGUE * power / prior, scale_alpha, scale_beta);
}

static void the_estimate_is_a_peak_of_the_papers_bound(void **state)
{
    (void)state;
    sz_posterior post = infer(2, 5, 0, 1);
    const double peak = papers_bound(&post, 5);
    assert_near(bounds[3 * post.rounds - 1], peak, 1e-6);
    double *const values[] = {(double *)&inferred[9], &variance[9], &noise[9], &post.scale};
    for (int i = 0; i < 8; i++) {
        const double kept = *values[i / 2];
        *values[i / 2] *= i % 2 ? 1.02 : 0.98;
        assert_below(papers_bound(&post, 5), peak);
        *values[i / 2] = kept;
    }
}

static void it_beats_the_average_and_knows_its_error(void **state)
{
    (void)state;
    const sz_posterior post = infer(3, 8, -6, 1);
    double plain = 0, bayesian = 0, claimed = 0;
    for (int n = 0; n < TONES; n++) {
        plain += sz_energy(mean[n] - truth[n]);
        bayesian += sz_energy(inferred[n] - truth[n]);
        claimed += variance[n];
    }
    assert_below(bayesian, 0.8 * plain);
    assert_near(claimed / bayesian, 1, 0.15);
    assert_near(post.scale, GAMMA, 0.2 * GAMMA);
}

static void the_units_do_not_matter(void **state)
{
    (void)state;
    infer(4, 4, 10, 1);
    const double complex h = inferred[17];
    const double v = variance[17];
    infer(4, 4, 10, 1e-7);
    assert_below(cabs(inferred[17] * 1e7 / h - 1), 1e-6);
    assert_near(variance[17] * 1e14 / v, 1, 1e-6);
}

/* The mean square over random positions in a room is 4 / (4 pi A) for an absorbing area A, and 1 /
 * A by Sabine is T60 / (0.161 V). Table II's ranges give 0.4 s, and 1 / V = 0.00996 on average. */
static void the_prior_has_the_energy_of_its_rooms(void **state)
{
    (void)state;
    sz_prior prior;
    sz_error error;
    assert_ok(sz_prior_draw(300, NULL, &prior, &error), error);
    const double diffuse = 4 / (4 * M_PI) * 0.4 / 0.161 * 0.00996;
    double complex expected = 0;
    double spread = 0;
    sz_prior_at(&prior, 5000, &expected, &spread);
    assert_near(sz_db_from_energy(spread / diffuse), 0, 3);
    assert_near(cabs(expected), 0, 0);
    /* Below its first mode a room is a spring: -c^2 / (V omega^2). */
    sz_prior_at(&prior, 300.0 / 32, &expected, &spread);
    assert_below(creal(expected), -0.5 * pow(346 / (2 * M_PI * 300 / 32), 2) * 0.00996);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_lower_bound_rises_at_every_step),
        cmocka_unit_test(the_estimate_is_a_peak_of_the_papers_bound),
        cmocka_unit_test(it_beats_the_average_and_knows_its_error),
        cmocka_unit_test(the_units_do_not_matter),
        cmocka_unit_test(the_prior_has_the_energy_of_its_rooms),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
