#include "dsp/measure/bayes.h"

#include "dsp/base/complex.h"
#include "dsp/base/maths.h"

/* Of the lower bound's rise in one round, for each observation. */
static const double TOLERANCE = 1e-9;

typedef struct {
    const sz_observations *seen;
    sz_posterior *post;
    double noise_b, noise_alpha, scale_b, scale_alpha;
} inference;

/* A sum of logarithms, taken as the logarithm of a product for speed. */
typedef struct {
    double sum, product;
} log_sum;

static void add_log(log_sum *logs, double value)
{
    logs->product *= value;
    if (logs->product < 1e-100 || logs->product > 1e100) {
        logs->sum += log(logs->product);
        logs->product = 1;
    }
}

static double complex prior_mean(const inference *in, int n)
{
    return in->seen->prior_mean ? in->seen->prior_mean[n] : 0;
}

/* Equation 57: the noise's beta, given the transfer function. */
static double noise_beta(const inference *in, int n)
{
    const double miss = sz_energy(in->seen->mean[n] - in->post->mean[n]);
    return in->noise_b + in->seen->repeats * (in->seen->scatter[n] + miss + in->post->variance[n]);
}

/* Equation 60. */
static double scale_beta(const inference *in)
{
    double beta = in->scale_b;
    for (int n = 0; n < in->seen->tones; n++)
        beta += (sz_energy(in->post->mean[n] - prior_mean(in, n)) + in->post->variance[n]) /
                in->seen->prior_variance[n];
    return beta;
}

/* Equations 53 and 54, without the S that is printed in front of the mean recording. */
static void update_transfer_function(const inference *in)
{
    for (int n = 0; n < in->seen->tones; n++) {
        const double prior = in->post->scale * in->seen->prior_variance[n];
        const double data = in->post->noise[n] / in->seen->repeats, trust = prior / (prior + data);
        in->post->variance[n] = trust * data;
        in->post->mean[n] = prior_mean(in, n) + trust * (in->seen->mean[n] - prior_mean(in, n));
    }
}

static void update_noise(const inference *in)
{
    for (int n = 0; n < in->seen->tones; n++)
        in->post->noise[n] = noise_beta(in, n) / in->noise_alpha;
}

static void update_scale(const inference *in)
{
    in->post->scale = scale_beta(in) / in->scale_alpha;
}

/* The terms of one inverse gamma factor that no update changes. */
static double gamma_constant(double b, double alpha)
{
    int sign = 0;
    return SZ_BAYES_VAGUE * log(b) - lgamma_r(SZ_BAYES_VAGUE, &sign) + lgamma_r(alpha, &sign) +
           alpha - alpha * log(alpha);
}

/* Equations 64 to 71, summed. Each alpha keeps its final value, so the digamma terms cancel. */
static double lower_bound(const inference *in)
{
    const sz_posterior *post = in->post;
    log_sum noise = {0, 1}, narrowing = {0, 1};
    double misfit = scale_beta(in) / post->scale;
    for (int n = 0; n < in->seen->tones; n++) {
        add_log(&noise, post->noise[n]);
        add_log(&narrowing, post->variance[n] / in->seen->prior_variance[n]);
        misfit += noise_beta(in, n) / post->noise[n];
    }
    const double each =
        gamma_constant(in->noise_b, in->noise_alpha) + 1 - in->seen->repeats * log(M_PI);
    return in->seen->tones * each + gamma_constant(in->scale_b, in->scale_alpha) - misfit -
           in->noise_alpha * (noise.sum + log(noise.product)) - in->scale_alpha * log(post->scale) +
           narrowing.sum + log(narrowing.product);
}

/* Starts from the plain average, which keeps the search away from the poor optimum in which the
 * prior is narrow and the whole signal counts as noise. */
static inference begin(const sz_observations *seen, sz_posterior *post)
{
    double power = 1e-60, prior = 0;
    for (int n = 0; n < seen->tones; n++) {
        post->mean[n] = seen->mean[n];
        post->variance[n] = seen->scatter[n] / (seen->repeats - 1);
        power += (sz_energy(seen->mean[n]) + seen->scatter[n]) / seen->tones;
        prior += seen->prior_variance[n] / seen->tones;
    }
    /* Equation 59 prints N where the number of tones belongs. */
    const inference in = {.seen = seen,
                          .post = post,
                          .noise_b = SZ_BAYES_NOISE_FLOOR * power,
                          .noise_alpha = SZ_BAYES_VAGUE + seen->repeats,
                          .scale_b = SZ_BAYES_VAGUE * power / prior,
                          .scale_alpha = SZ_BAYES_VAGUE + seen->tones};
    update_noise(&in);
    update_scale(&in);
    return in;
}

void sz_bayes_estimate(const sz_observations *seen, sz_posterior *posterior)
{
    void (*const updates[])(const inference *) = {update_transfer_function, update_noise,
                                                  update_scale};
    const inference in = begin(seen, posterior);
    double bound = -INFINITY, rise = INFINITY;
    posterior->rounds = 0;
    while (rise > TOLERANCE * seen->tones * seen->repeats &&
           posterior->rounds < SZ_BAYES_MAX_ROUNDS) {
        for (int i = 0; i < 3; i++) {
            updates[i](&in);
            if (posterior->bounds)
                posterior->bounds[3 * posterior->rounds + i] = lower_bound(&in);
        }
        const double before = bound;
        bound = lower_bound(&in);
        rise = bound - before;
        posterior->rounds++;
    }
}
