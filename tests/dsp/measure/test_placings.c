#include "dsp/measure/placings.h"
#include "tests/dsp/measure/simulated_rig.h"
#include "tests/support/check.h"

/* Three microphones 0.3 m apart, moved along their row, in a room. */
static sz_responses *placed(double x, double delay_error)
{
    const rig_settings rig = {
        .moved = {x, 0, 0}, .delay_error = delay_error, .reverberation = 0.7, .noise = 0.01};
    sz_responses *all = NULL;
    sz_error error;
    assert_ok(rig_measure(&rig, NULL, &all, &error), error);
    return all;
}

static void another_time_base_shows(void **state)
{
    (void)state;
    sz_responses *set = placed(0, 0);
    const struct {
        double x, late, tolerance;
    } cases[] = {{0.6, 0, 0.5}, {0.6, 1, 0.5}, {0.6, -20, 0.5},
                 {1, 0, 5},     {1, 16, 5},    {-2, -16, 5}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        sz_responses *placing = placed(cases[i].x, -cases[i].late);
        sz_placing_offset offset;
        assert_true(sz_placing_offset_of(set, placing, &offset));
        assert_below(offset.tolerance, cases[i].tolerance);
        assert_near(offset.shift, cases[i].late, offset.tolerance / 2);
        sz_responses_free(placing);
    }
    sz_responses_free(set);
}

static void a_shared_position_keeps_its_number(void **state)
{
    (void)state;
    sz_responses *set = placed(0, 0), *placing = placed(0.6, 0);
    set->temperature = 20;
    placing->temperature = 21;
    for (int replace = 0; replace < 2; replace++) {
        sz_responses *joined = sz_placing_join(set, placing, replace);
        assert_int_equal(joined->microphones, 5);
        assert_near(joined->temperature, replace ? 20.6 : 20.4, 1e-9);
        for (int m = 0; m < 5; m++) {
            const sz_responses *from = m < 3 - replace ? set : placing;
            const int own = from == set ? m : m - 2;
            assert_near(joined->microphone_position[m].x, 0.3 * m, 1e-9);
            assert_memory_equal(sz_response(joined, m, 2), sz_response(from, own, 2),
                                set->length * sizeof(float));
            assert_memory_equal(sz_response_variance(joined, m, 2),
                                sz_response_variance(from, own, 2),
                                set->variance_bins * sizeof(float));
        }
        sz_responses_free(joined);
    }

    sz_error error;
    assert_ok(sz_placing_check(set, placing, &error), error);
    placing->microphone_position[2] = placing->microphone_position[0];
    assert_int_equal(sz_placing_check(set, placing, &error), SZ_BAD_INPUT);
    assert_contains(error.text, "microphones 1 and 3 at one position");
    placing->rate = 48000;
    assert_int_equal(sz_placing_check(set, placing, &error), SZ_BAD_INPUT);
    assert_contains(error.text, "48000 Hz");
    sz_responses_free(set);
    sz_responses_free(placing);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(another_time_base_shows),
        cmocka_unit_test(a_shared_position_keeps_its_number),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
