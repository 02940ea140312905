#include "tests/support/check.h"

#include "dsp/base/maths.h"
#include "dsp/base/random.h"
#include "dsp/measure/biquad.h"
#include "dsp/measure/repeats.h"

enum {
    LENGTH = 4000,
    MOST = 8,
    BINS = LENGTH / 2 / SZ_BINS_PER_VARIANCE + 1
};

static const double NOISE = 0.01;
static float truth[LENGTH], takes[MOST + 1][LENGTH], response[LENGTH], variance[BINS];
static double flat[LENGTH / 2 + 1];

/* A decaying noise up to `top_hz` of a rate of LENGTH. Returns whether it was heard. */
static bool combine(double gain, double top_hz, double noise, int count, bool bayesian)
{
    sz_random random = {11};
    for (int n = 0; n < LENGTH; n++) {
        flat[n / 2] = flat[LENGTH / 2] = 1;
        truth[n] = (float)(gain * sz_random_normal(&random) * exp(-n / 200.0));
    }
    sz_band_pass(truth, LENGTH, LENGTH, 0, top_hz);
    for (int n = 0; n < LENGTH; n++) {
        for (int r = 0; r <= MOST; r++)
            takes[r][n] = (float)((r < MOST ? truth[n] : 0) + noise * sz_random_normal(&random));
    }
    const sz_repeats repeats = {count, LENGTH, (float *)takes, takes[MOST], bayesian ? flat : NULL};
    bool heard = false;
    assert_true(sz_repeats_combine(&repeats, response, variance, &heard));
    return heard;
}

static double energy(const float *signal, const float *less)
{
    double sum = 0;
    for (int n = 0; n < LENGTH; n++)
        sum += pow(signal[n] - (less ? less[n] : 0), 2);
    return sum;
}

static void the_variance_is_that_of_the_error(void **state)
{
    (void)state;
    for (int count = 1; count <= MOST; count *= 2)
        for (int bayesian = 0; bayesian < 2; bayesian++) {
            assert_true(combine(1, LENGTH, NOISE, count, bayesian));
            double mean = 0;
            for (int k = 0; k < BINS; k++)
                mean += variance[k] / BINS;
            const double expected = LENGTH * NOISE * NOISE / count;
            assert_near(mean / expected, 1, 0.08);
            assert_near(energy(response, truth) / expected, 1, 0.08);
            const double true_db = 10 * log10(energy(truth, NULL) / expected);
            assert_near(sz_snr_db(response, LENGTH, variance, BINS), true_db, 0.4);
        }
}

static void noise_alone_has_no_signal(void **state)
{
    (void)state;
    for (int count = 1; count <= MOST; count *= 2) {
        assert_false(combine(0, LENGTH, NOISE, count, true));
        assert_false(combine(0, LENGTH, 0, count, true));
        assert_near(energy(response, NULL), 0, 0);
    }
}

static void perfect_repeats_come_back_unchanged(void **state)
{
    (void)state;
    assert_true(combine(1, LENGTH, 0, 3, true));
    assert_near(sz_snr_db(response, LENGTH, variance, BINS), 140, 0);
    assert_below(energy(response, truth) / energy(truth, NULL), 1e-13);
}

/* Its band is a fortieth of the whole, and all told it is no stronger than the noise. */
static void a_woofer_is_heard_and_not_shrunk(void **state)
{
    (void)state;
    assert_true(combine(1, 50, 0.05, 5, false));
    const double plain = energy(response, truth);
    assert_true(combine(1, 50, 0.05, 5, true));
    assert_below(energy(response, truth), plain / 5);
    assert_near(energy(response, NULL) / energy(truth, NULL), 1, 0.15);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_variance_is_that_of_the_error),
        cmocka_unit_test(a_woofer_is_heard_and_not_shrunk),
        cmocka_unit_test(noise_alone_has_no_signal),
        cmocka_unit_test(perfect_repeats_come_back_unchanged),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
