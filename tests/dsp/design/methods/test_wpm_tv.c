/* wPM-TV, judged by equations 2.26 and 2.32 to 2.35 of Köhne and Seindal as they are printed. */
#include "dsp/base/memory.h"
#include "dsp/design/methods/variation.h"
#include "tests/dsp/design/methods/trial.h"

static double zone_variation(const sz_receiver *receiver, const double complex *p, int count)
{
    double sigma = 0, variation = 0;
    for (int i = 0; i < count; i++)
        for (int j = i + 1; j < count; j++)
            sigma +=
                2 * sz_distance(receiver[i].position, receiver[j].position) / (count * (count - 1));
    for (int i = 0; i < count; i++)
        for (int j = 0; j < count; j++)
            variation +=
                exp(-pow(sz_distance(receiver[i].position, receiver[j].position) / sigma, 2) / 2) *
                pow(cabs(p[i]) - cabs(p[j]), 2) / 2;
    return variation;
}

/* The dark zones of these tests all have as many points as each other. */
static double variation(const trial *t, const double complex *p)
{
    const int count = t->dark / (t->settings->scene.zone_count - 1);
    double sum = 0;
    for (int first = 0; first < t->dark; first += count)
        sum += zone_variation(t->stated.receiver + t->bright + first, p + first, count);
    return sum;
}

static double cost(const trial *t, const double complex *g)
{
    const double xi = t->settings->design.xi;
    double complex p[TRIAL_POINTS];
    double sum = 0;
    for (int m = 0; m < t->bright; m++)
        sum += xi / t->bright * pow(cabs(trial_pressure(t, m, g) - t->target[m]), 2);
    for (int m = 0; m < t->dark; m++) {
        p[m] = trial_pressure(t, t->bright + m, g);
        sum += (1 - xi) / t->dark * pow(cabs(p[m]), 2);
    }
    for (int l = 0; l < t->speakers; l++)
        sum += pow(cabs(g[l]), 2) * (t->bin.lambda + xi / t->bright * t->variance[SZ_BRIGHT][l] +
                                     (1 - xi) / t->dark * t->variance[SZ_DARK][l]);
    return sum + t->settings->design.beta * variation(t, p);
}

/* Half the slopes along the real and the imaginary part of x[i], by central differences. */
static double complex slope(double (*function)(const trial *, const double complex *),
                            const trial *t, double complex *x, int i)
{
    const double complex start = x[i];
    const double step = 1e-7;
    double complex sum = 0, direction = 1;
    for (int turn = 0; turn < 4; turn++, direction *= I) {
        x[i] = start + step * direction;
        sum += direction * function(t, x);
    }
    x[i] = start;
    return sum / (4 * step);
}

static double cost_slope(const trial *t, double complex *g)
{
    double sum = 0;
    for (int l = 0; l < t->speakers; l++)
        sum += pow(cabs(slope(cost, t, g, l)), 2);
    return sqrt(sum);
}

static trial *three_zones(double hz)
{
    return trial_new(test_settings("array = { line = { count = 12; spacing = 0.1; }; };"
                                   "zones = ({ name = \"a\"; position = (0.5, 1); },"
                                   "  { name = \"b\"; position = (-0.45, 1); },"
                                   "  { name = \"c\"; position = (0, 2); grid_spacing = 0.1; });"),
                     hz);
}

static void the_gradient_matches_finite_differences(void **state)
{
    (void)state;
    trial *t = three_zones(1000);
    sz_scratch scratch = {0};
    sz_graph_take(&scratch, &t->stated.problem);
    char *memory = sz_alloc(scratch.used, 1);
    sz_graph graph = sz_graph_take(&SZ_SCRATCH_IN(memory), &t->stated.problem);
    sz_graph_connect(&graph, &t->stated.problem);
    double complex p[TRIAL_POINTS], gradient[TRIAL_POINTS], differences[TRIAL_POINTS];
    for (int m = 0; m < t->dark; m++)
        p[m] = sin(m * m + 1) + I * cos(3 * m);
    assert_near(sz_graph_variation(&graph, p, gradient), variation(t, p), 1e-12);
    for (int m = 0; m < t->dark; m++)
        differences[m] = slope(variation, t, p, m);
    assert_below(relative_difference(gradient, differences, t->dark), 1e-6);
    free(memory);
    trial_free(t);
}

static void beta_zero_is_wpm(void **state)
{
    (void)state;
    for (int variances = 0; variances < 2; variances++) {
        trial *t = trial_random(12, 2, 2 + variances, variances, 7);
        test_set(t->settings, "design.beta=0");
        double complex plain[TRIAL_SPEAKERS], g[TRIAL_SPEAKERS];
        trial_solve(t, "wpm", plain);
        trial_solve(t, "wpm-tv", g);
        assert_below(relative_difference(g, plain, t->speakers), 1e-12);
        trial_free(t);
    }
}

static void assert_descends_to_a_minimum(trial *t)
{
    static const double betas[] = {0.01, 0.2, 0.8, 20};
    for (int i = 0; i < SZ_COUNT(betas); i++) {
        test_set(t->settings, "design.beta=%g", betas[i]);
        double complex start[TRIAL_SPEAKERS], g[TRIAL_SPEAKERS];
        trial_solve(t, "wpm", start);
        trial_solve(t, "wpm-tv", g);
        assert_below(cost(t, g), cost(t, start));
        assert_below(cost_slope(t, g), 1e-3 * cost_slope(t, start));
    }
    trial_free(t);
}

static void the_search_ends_where_the_whole_cost_is_flat(void **state)
{
    (void)state;
    assert_descends_to_a_minimum(trial_new(test_thesis(1), 300));
    assert_descends_to_a_minimum(trial_new(test_thesis(2), 4000));
    assert_descends_to_a_minimum(three_zones(1000));
    assert_descends_to_a_minimum(trial_random(4, 2, 4, false, 1));
    assert_descends_to_a_minimum(trial_random(12, 1, 3, true, 2));
    sz_settings *bright_only = test_thesis(2);
    test_set(bright_only, "design.xi=1");
    assert_descends_to_a_minimum(trial_new(bright_only, 1000));
}

/* The scene of the thesis's figure 2.14, and its own search: steepest descent in steps of 0.1. */
static void the_search_ends_where_the_thesis_does(void **state)
{
    (void)state;
    trial *t = trial_new(test_settings("array = { line = { count = 29; spacing = 0.05; }; };"
                                       "zones = ({ name = \"a\"; position = (0.5, 1); },"
                                       "         { name = \"b\"; position = (-0.45, 1); });"
                                       "design = { xi = 0.995; lambda = 0.1; beta = 0.2; };"),
                         1000);
    double complex ours[TRIAL_SPEAKERS], theirs[TRIAL_SPEAKERS], gradient[TRIAL_SPEAKERS];
    trial_solve(t, "wpm-tv", ours);
    trial_solve(t, "wpm", theirs);
    const double at_start = relative_difference(theirs, ours, t->speakers);
    for (int step = 0; step < 330; step++) {
        for (int l = 0; l < t->speakers; l++)
            gradient[l] = 2 * slope(cost, t, theirs, l);
        for (int l = 0; l < t->speakers; l++)
            theirs[l] -= 0.1 * gradient[l];
    }
    assert_below(relative_difference(theirs, ours, t->speakers), at_start / 1000);
    trial_free(t);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_gradient_matches_finite_differences),
        cmocka_unit_test(beta_zero_is_wpm),
        cmocka_unit_test(the_search_ends_where_the_whole_cost_is_flat),
        cmocka_unit_test(the_search_ends_where_the_thesis_does),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
