#include "tests/support/check.h"

#include "dsp/base/maths.h"
#include "dsp/base/random.h"
#include "dsp/measure/biquad.h"
#include "dsp/measure/decay.h"

enum {
    RATE = 16000,
    LENGTH = RATE
};

static float response[LENGTH];
static double curve_db[LENGTH];

/* Noise that falls 60 dB in t60, over a steady floor. */
static void make_decay(double t60, double floor_db)
{
    sz_random random = {7};
    for (int n = 0; n < LENGTH; n++) {
        const double room = sz_random_normal(&random) * sz_gain_from_db(-60.0 * n / RATE / t60);
        response[n] = (float)(room + sz_random_normal(&random) * sz_gain_from_db(floor_db));
    }
}

static double t30(void)
{
    double seconds = 0;
    assert_true(sz_reverberation_time(response, LENGTH, RATE, 200, 5000, &seconds));
    return seconds;
}

static void an_exponential_gives_its_own_line(void **state)
{
    (void)state;
    for (int n = 0; n < LENGTH; n++)
        response[n] = (float)sz_gain_from_db(-60.0 * n / RATE / 0.3);
    sz_decay_curve(response, LENGTH, curve_db);
    for (int n = 0; n < LENGTH / 2; n += 100)
        assert_near(curve_db[n], -60.0 * n / RATE / 0.3, 1e-3);
    assert_near(sz_decay_t30(curve_db, LENGTH, RATE), 0.3, 1e-5);
}

static void a_noise_floor_does_not_lengthen_t30(void **state)
{
    (void)state;
    const double times[] = {0.18, 0.6};
    for (int i = 0; i < 2; i++)
        for (int floor_db = -50; floor_db >= -110; floor_db -= 30) {
            make_decay(times[i], floor_db);
            assert_near(t30(), times[i], 0.05 * times[i]);
            sz_decay_curve(response, LENGTH, curve_db);
            for (int n = 1; n < LENGTH; n++)
                assert_true(curve_db[n] <= curve_db[n - 1]);
        }
}

static void t30_is_unknown_when_the_decay_is_not_there(void **state)
{
    (void)state;
    make_decay(0.3, -30);
    assert_true(isnan(t30()));
    make_decay(3, -200);
    assert_true(isnan(t30()));
    memset(response, 0, sizeof response);
    assert_true(isnan(t30()));
    response[100] = 1;
    sz_decay_curve(response, LENGTH, curve_db);
    assert_true(isnan(sz_decay_t30(curve_db, LENGTH, RATE)));
}

static double band_pass_db(double hz)
{
    for (int n = 0; n < LENGTH; n++)
        response[n] = (float)(M_SQRT2 * sin(2 * M_PI * hz * n / RATE));
    sz_band_pass(response, LENGTH, RATE, 200, 5000);
    double energy = 0;
    for (int n = LENGTH / 2; n < LENGTH; n++)
        energy += 2.0 * response[n] * response[n] / LENGTH;
    return sz_db_from_energy(energy);
}

static void the_band_pass_is_butterworth(void **state)
{
    (void)state;
    assert_near(band_pass_db(1000), 0, 0.01);
    assert_near(band_pass_db(200), -3.01, 0.01);
    assert_near(band_pass_db(5000), -3.01, 0.01);
    assert_near(band_pass_db(100), -24.1, 0.05);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_exponential_gives_its_own_line),
        cmocka_unit_test(a_noise_floor_does_not_lengthen_t30),
        cmocka_unit_test(t30_is_unknown_when_the_decay_is_not_there),
        cmocka_unit_test(the_band_pass_is_butterworth),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
