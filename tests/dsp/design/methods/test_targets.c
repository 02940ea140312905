/* Each target against its closed form, and the optimal one against a search. */
#include "dsp/base/memory.h"
#include "dsp/design/targets/target.h"
#include "tests/dsp/design/methods/trial.h"

static const double hz = 1234, k = 2 * M_PI * 1234 / 343;

static sz_settings *with_target(const char *target)
{
    sz_settings *settings = test_thesis(2);
    test_set(settings, "zones.a.bright_grid=3");
    test_set(settings, "design.target=%s", target);
    return settings;
}

/* The modelling delay, and this many metres of travel. */
static double complex delayed(double metres)
{
    return cexp(-I * (2 * M_PI * hz * 512 / 48000 + k * metres));
}

/* Also checks the form as gains and delays, where there is one. */
static void assert_target(trial *t, const double complex *expected, bool has_delays)
{
    assert_below(relative_difference(t->target, expected, t->bright), 1e-12);
    sz_arrival arrivals[TRIAL_POINTS];
    assert_int_equal(sz_target_as_delays(&t->stated.problem, arrivals), has_delays);
    for (int m = 0; has_delays && m < t->bright; m++)
        assert_near(
            cabs(arrivals[m].gain * cexp(-2 * I * M_PI * hz * arrivals[m].delay_s) - expected[m]),
            0, 1e-12);
    trial_free(t);
}

static void unit_is_delayed_by_the_way_from_the_array(void **state)
{
    (void)state;
    double complex expected[9];
    for (int m = 0; m < 9; m++)
        expected[m] = delayed(hypot(0.25, 1.5));
    assert_target(trial_new(with_target("unit"), hz), expected, true);

    expected[0] = delayed(1.5);
    assert_target(trial_new(test_settings("array = { circle = { count = 8; radius = 2; }; };"
                                          "zones = ({ name = \"a\"; position = (0.5, 0); });"),
                            hz),
                  expected, true);
}

static void plane_travels_towards_its_angle(void **state)
{
    (void)state;
    sz_settings *settings = with_target("plane");
    test_set(settings, "design.target_angle=30");
    trial *t = trial_new(settings, hz);
    double complex expected[9];
    for (int m = 0; m < 9; m++) {
        const sz_point at = t->stated.receiver[m].position;
        expected[m] = delayed(hypot(0.25, 1.5) + (at.x - 0.25) * sqrt(0.75) + (at.y - 1.5) / 2);
    }
    assert_target(t, expected, true);
}

static void speaker_and_a_point_on_it_are_that_loudspeaker(void **state)
{
    (void)state;
    for (int point = 0; point < 2; point++) {
        sz_settings *settings = with_target(point ? "point" : "speaker");
        test_set(settings, "design.target_speaker=3");
        test_set(settings, "design.target_position=(-0.85, 0)");
        trial *t = trial_new(settings, hz);
        double complex expected[9];
        for (int m = 0; m < 9; m++)
            expected[m] = t->h[m * 39 + 2] * delayed(0);
        assert_target(t, expected, true);
    }
}

static void speakers_are_those_listed_or_all(void **state)
{
    (void)state;
    for (int all = 0; all < 2; all++) {
        sz_settings *settings = with_target("speakers");
        test_set(settings, "design.target_speakers=%s", all ? "()" : "(39, 1, 20)");
        trial *t = trial_new(settings, hz);
        double complex g[TRIAL_SPEAKERS], expected[9];
        for (int l = 0; l < 39; l++)
            g[l] = all || l % 19 == 0 ? delayed(0) : 0;
        for (int m = 0; m < 9; m++)
            expected[m] = trial_pressure(t, m, g);
        assert_target(t, expected, false);
    }
}

static void beam_is_the_field_of_delay_and_sum(void **state)
{
    (void)state;
    trial *t = trial_new(with_target("beam"), hz);
    const double complex *centre = t->h + 4 * 39;
    double complex g[TRIAL_SPEAKERS], expected[9];
    double sum = 0;
    for (int l = 0; l < 39; l++)
        sum += cabs(centre[l]);
    for (int l = 0; l < 39; l++)
        g[l] = conj(centre[l]) / cabs(centre[l]) / sum * delayed(hypot(0.25, 1.5));
    for (int m = 0; m < 9; m++)
        expected[m] = trial_pressure(t, m, g);
    assert_target(t, expected, false);
}

static double effort(const double complex *first, const double complex *second,
                     double complex ratio)
{
    double sum = 0;
    for (int l = 0; l < 39; l++)
        sum += pow(cabs(first[l] + ratio * second[l]), 2);
    return sum;
}

static void assert_least_effort(const char *method, double at_hz, double ild_db, double ipd)
{
    sz_settings *settings = with_target("optimal");
    test_set(settings, "zones.a.shape=ears");
    test_set(settings, "zones.b.design.target=unit");
    test_set(settings, "design.method=%s", method);
    test_set(settings, "design.target_max_ild_db=%g", ild_db);
    test_set(settings, "design.target_max_ipd=%g", ipd);
    trial *t = trial_new(settings, at_hz);
    const double complex ratio = t->target[1] / t->target[0];
    assert_near(cabs(t->target[0]), 1, 1e-12);
    assert_below(fabs(20 * log10(cabs(ratio))), ild_db + 1e-9);
    assert_below(fabs(carg(ratio)) * 180 / M_PI, ipd + 1e-9);

    double complex first[TRIAL_SPEAKERS], second[TRIAL_SPEAKERS];
    t->target[0] = 1, t->target[1] = 0;
    trial_solve(t, method, first);
    t->target[0] = 0, t->target[1] = 1;
    trial_solve(t, method, second);
    const double chosen = effort(first, second, ratio);
    for (int level = -10; level <= 10; level++)
        for (int phase = -18; phase <= 18; phase++) {
            const double complex other =
                pow(10, fmin(ild_db, 20) * level / 200) * cexp(I * ipd * phase / 18 * M_PI / 180);
            assert_below(chosen, effort(first, second, other) * (1 + 1e-9));
        }
    trial_free(t);
}

static void optimal_has_the_least_effort_within_its_limits(void **state)
{
    (void)state;
    static const double limits[][2] = {{120, 180}, {0, 180}, {3, 20}, {40, 5}, {0, 0}};
    static const double frequencies[] = {200, 1500, 2500, 6000};
    for (int i = 0; i < SZ_COUNT(limits); i++)
        for (int j = 0; j < SZ_COUNT(frequencies); j++)
            assert_least_effort(j % 2 ? "pm" : "wpm", frequencies[j], limits[i][0], limits[i][1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(unit_is_delayed_by_the_way_from_the_array),
        cmocka_unit_test(plane_travels_towards_its_angle),
        cmocka_unit_test(speaker_and_a_point_on_it_are_that_loudspeaker),
        cmocka_unit_test(speakers_are_those_listed_or_all),
        cmocka_unit_test(beam_is_the_field_of_delay_and_sum),
        cmocka_unit_test(optimal_has_the_least_effort_within_its_limits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
