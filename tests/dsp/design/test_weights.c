/* One frequency at a time: wPM's optimum, lambda and level. */
#include "dsp/base/blas.h"
#include "dsp/base/random.h"
#include "dsp/design/methods/list.h"
#include "dsp/design/solve/lambda.h"
#include "tests/dsp/design/designs.h"

static double complex random_complex(sz_random *random)
{
    const double re = sz_random_normal(random);
    return re + I * sz_random_normal(random);
}

/* The expected cost is convex, so its minimum is wherever its gradient vanishes. */
static void check_optimum(int bright, int dark, int speakers, bool uncertain)
{
    sz_random random = {(uint64_t)speakers};
    double complex h[200], target[20], g[20], gradient[20];
    double variance[2][20];
    for (int i = 0; i < (bright + dark) * speakers; i++)
        h[i] = random_complex(&random);
    for (int m = 0; m < bright; m++)
        target[m] = random_complex(&random);
    for (int l = 0; l < speakers; l++)
        for (int role = 0; role < 2; role++)
            variance[role][l] = uncertain ? sz_random_uniform(&random, 0, 2) : 0;
    const sz_design_settings settings = {.xi = 0.3};
    const sz_problem problem = {
        .settings = &settings, .speakers = speakers, .bright = bright, .dark = dark};
    const sz_bin bin = {
        1000, 0.02, h, target, uncertain ? variance[0] : NULL, uncertain ? variance[1] : NULL, h};
    void *work = malloc(sz_method_wpm.work_bytes(&problem));
    sz_error error;
    assert_ok(sz_method_wpm.solve_bin(&problem, &bin, work, g, &error), error);
    free(work);

    const double weight[2] = {0.3 / bright, dark ? 0.7 / dark : 0};
    for (int l = 0; l < speakers; l++)
        gradient[l] = (0.02 + weight[0] * variance[0][l] + weight[1] * variance[1][l]) * g[l];
    for (int m = 0; m < bright + dark; m++) {
        double complex miss = m < bright ? -target[m] : 0;
        for (int l = 0; l < speakers; l++)
            miss += h[m * speakers + l] * g[l];
        for (int l = 0; l < speakers; l++)
            gradient[l] += weight[m >= bright] * conj(h[m * speakers + l]) * miss;
    }
    for (int l = 0; l < speakers; l++)
        assert_below(cabs(gradient[l]), 1e-12);
}

static void wpm_minimises_its_cost(void **state)
{
    (void)state;
    for (int uncertain = 0; uncertain < 2; uncertain++) {
        check_optimum(2, 5, 12, uncertain);
        check_optimum(3, 9, 5, uncertain);
        check_optimum(2, 4, 6, uncertain);
        check_optimum(3, 0, 8, uncertain);
        check_optimum(1, 1, 1, uncertain);
    }
}

typedef struct {
    double peak, level_db;
} outcome;

static outcome outcome_at(const sz_settings *settings, double hz)
{
    const sz_scene *scene = &settings->scene;
    double complex g[SZ_MAX_SPEAKERS], pressure = 0;
    sz_error error;
    assert_ok(sz_design_weights(scene, 0, hz, g, &error), error);
    double peak = 0;
    for (int l = 0; l < scene->array.count; l++) {
        const double r = sz_distance(scene->array.position[l], scene->zones[0].region.position);
        pressure += g[l] * cexp(-2 * M_PI * I * hz * r / 343) / (4 * M_PI * r);
        peak = fmax(peak, cabs(g[l]));
    }
    return (outcome){peak, 20 * log10(cabs(pressure))};
}

static void a_curve_is_straight_on_log_axes(void **state)
{
    (void)state;
    sz_settings *settings = test_scene("design.lambda=((100,1),(10000,1e-4),(20000,1e-2))");
    const sz_design_settings *design = &settings->scene.programmes[0].design;
    assert_near(sz_lambda_at(design, 0), 1, 0);
    assert_near(sz_lambda_at(design, 1000), 1e-2, 1e-15);
    assert_near(sz_lambda_at(design, 10000), 1e-4, 1e-17);
    assert_near(sz_lambda_at(design, 24000), 1e-2, 0);
    const double peak = outcome_at(settings, 1000).peak;
    test_set(settings, "design.lambda=0.01");
    assert_near(peak, outcome_at(settings, 1000).peak, 1e-12);
    free(settings);
}

/* The judge walks up through fixed lambdas, 2% at a time, to the first that fits. */
static void automatic_lambda_is_the_least_that_fits(void **state)
{
    (void)state;
    sz_settings *automatic = test_scene("design.lambda=auto design.xi=0.1 design.max_gain_db=-2");
    sz_settings *fixed = test_scene("design.xi=0.1");
    const double ceiling = pow(10, -0.1);
    double *lambda = &fixed->scene.programmes[0].design.lambda.value;
    for (int octave = 0; octave < 7; octave++) {
        const double hz = 125 << octave;
        *lambda = 1e-4;
        while (outcome_at(fixed, hz).peak > ceiling)
            *lambda *= 1.02;
        const outcome found = outcome_at(automatic, hz), walked = outcome_at(fixed, hz);
        assert_below(found.peak, ceiling + 1e-12);
        assert_near(found.peak, walked.peak, 0.02);
        assert_near(found.level_db, walked.level_db, 0.1);
    }
    free(automatic);
    free(fixed);
}

static void automatic_lambda_limits_every_method_that_has_one(void **state)
{
    (void)state;
    const char *methods[] = {"wpm", "pm", "acc", "vast", "wpm-tv"};
    sz_settings *settings = test_scene("design.lambda=auto design.max_gain_db=-12");
    for (int i = 0; i < 5; i++) {
        test_set(settings, "design.method=%s", methods[i]);
        assert_near(20 * log10(outcome_at(settings, 400).peak), -12, 0.01);
    }
    free(settings);
}

static void hold_gives_the_targets_level_up_to_the_ceiling(void **state)
{
    (void)state;
    sz_settings *settings = test_scene("design.level=hold design.lambda=1");
    assert_near(outcome_at(settings, 700).level_db, 0, 1e-9);
    test_set_all(settings, "design.lambda=0.001 design.subarray=rses design.max_gain_db=12");
    assert_near(outcome_at(settings, 700).level_db, 0, 1e-9);
    test_set(settings, "design.max_gain_db=-20");
    assert_near(outcome_at(settings, 700).peak, 0.1, 1e-12);
    free(settings);
}

/* The same variance in every response adds to lambda, since wPM's weights sum to 1. */
static void uncertainty_loads_the_diagonal(void **state)
{
    (void)state;
    sz_settings *settings =
        test_settings("array = { count = 4; }; audio = { sample_rate = 1200; };"
                      "room = { model = \"measured\"; responses = \"none\"; normalise = false; };"
                      "zones = ({ name = \"a\"; microphones = (1, 2); }, { name = \"b\"; "
                      "microphones = (3, 4, 5); });"
                      "design = { lambda = 0.75; band = (20, 500); taps = 256; delay = 128; };");
    sz_responses *responses = sz_responses_new(4, 5, 8, 1200);
    sz_random random = {3};
    for (int i = 0; i < 4 * 5 * 8; i++)
        responses->samples[i] = sz_random_normal(&random);
    responses->variance_bins = 2;
    responses->variance = malloc(sizeof(float) * 4 * 5 * 2);
    require(responses->variance, "out of memory");
    for (int i = 0; i < 4 * 5 * 2; i++)
        responses->variance[i] = 0.5F;
    settings->scene.room.responses = responses;
    sz_filters *expected = test_design(settings, (sz_designer_options){0}, NULL);
    test_set_all(settings, "design.lambda=0.25 design.uncertainty=true");
    sz_filters *filters = test_design(settings, (sz_designer_options){0}, NULL);
    assert_below(test_difference_db(filters, expected), -130);

    sz_error error;
    test_set(settings, "design.subarray=rses");
    assert_int_equal(sz_scene_check(&settings->scene, &error), SZ_BAD_INPUT);
    assert_contains(error.text, "design.subarray needs the positions");
    sz_filters_free(filters);
    sz_filters_free(expected);
    sz_responses_free(responses);
    free(settings);
}

static void bad_requests_are_refused(void **state)
{
    (void)state;
    sz_settings *settings = test_scene("");
    double complex g[SZ_MAX_SPEAKERS];
    sz_error error;
    assert_int_equal(sz_design_weights(&settings->scene, 2, 1000, g, &error), SZ_BAD_INPUT);
    assert_contains(error.text, "no input");
    assert_int_equal(sz_design_weights(&settings->scene, 0, NAN, g, &error), SZ_BAD_INPUT);
    assert_contains(error.text, "frequency");
    free(settings);
}

int main(void)
{
    sz_blas_single_thread();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(wpm_minimises_its_cost),
        cmocka_unit_test(a_curve_is_straight_on_log_axes),
        cmocka_unit_test(automatic_lambda_is_the_least_that_fits),
        cmocka_unit_test(automatic_lambda_limits_every_method_that_has_one),
        cmocka_unit_test(hold_gives_the_targets_level_up_to_the_ceiling),
        cmocka_unit_test(uncertainty_loads_the_diagonal),
        cmocka_unit_test(bad_requests_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
