#include "tests/support/check.h"

#include "dsp/base/random.h"
#include "dsp/measure/calibrate.h"

enum {
    RATE = 8000,
    FRAMES = 5 * RATE
};

static float recording[FRAMES][2];

/* On the second channel: rumble and hiss, a knock, and a tone from 1.1 s to 3.9 s. */
static void record(double amplitude, double hz)
{
    sz_random random = {5};
    for (int n = 0; n < FRAMES; n++) {
        const double t = (double)n / RATE;
        double sample = 0.05 * sin(2 * M_PI * 31 * t) + 1e-4 * sz_random_normal(&random);
        if (t > 0.8 && t < 1)
            sample += sz_random_uniform(&random, -1, 1);
        if (t > 1.1 && t < 3.9)
            sample += amplitude * sin(2 * M_PI * hz * t);
        recording[n][1] = (float)fmax(-1, fmin(sample, 1));
    }
}

static sz_status calibrate(size_t frames, double level_db, double *pascals, sz_error *error)
{
    return sz_calibrate(&recording[0][1], frames, 2, RATE, level_db, pascals, error);
}

static void the_tone_is_found_among_knocks_and_rumble(void **state)
{
    (void)state;
    sz_error error;
    double pascals = 0;
    record(0.04 * M_SQRT2, 1001.7);
    assert_ok(calibrate(FRAMES, 94, &pascals, &error), error);
    assert_near(pascals, 1.00237 / 0.04, 0.01);
    record(0.4 * M_SQRT2, 250);
    assert_ok(calibrate(FRAMES, 114, &pascals, &error), error);
    assert_near(pascals, 10.0237 / 0.4, 0.01);
}

static void a_bad_recording_is_refused(void **state)
{
    (void)state;
    sz_error error;
    double pascals = 0;
    record(0, 1000);
    assert_int_equal(calibrate(FRAMES, 94, &pascals, &error), SZ_BAD_INPUT);
    assert_contains(error.text, "no steady tone");
    record(0.1, 1000);
    assert_int_equal(calibrate(RATE * 3 / 2, 94, &pascals, &error), SZ_BAD_INPUT);
    assert_contains(error.text, "no steady tone");
    record(1.1, 1003);
    assert_int_equal(calibrate(FRAMES, 94, &pascals, &error), SZ_BAD_INPUT);
    assert_contains(error.text, "clipped");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_tone_is_found_among_knocks_and_rumble),
        cmocka_unit_test(a_bad_recording_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
