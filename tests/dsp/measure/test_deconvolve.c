#include "tests/support/check.h"

#include <complex.h>

#include "dsp/base/maths.h"
#include "dsp/base/random.h"
#include "dsp/measure/deconvolve.h"

enum {
    RATE = 16000,
    SWEEP = RATE,
    FRAMES = 2 * RATE,
    LENGTH = RATE / 2,
    LATENCY = 2168
};

static const sz_sweep FULL = {RATE, 1, 20, RATE / 2.0}, WOOFER = {RATE, 1, 20, 400};
static const struct {
    int at;
    double gain;
} ECHOES[] = {{24, 0.5}, {200, -0.2}, {1111, 0.1}};

static float sweep[SWEEP], recording[FRAMES], response[LENGTH];

static void play_in_room(const sz_sweep *shape, double distortion)
{
    sz_sweep_fill(shape, sweep);
    memset(recording, 0, sizeof recording);
    for (int i = 0; i < 3; i++)
        for (int n = 0; n < SWEEP; n++)
            recording[LATENCY + ECHOES[i].at + n] +=
                (float)(ECHOES[i].gain * (sweep[n] + distortion * sweep[n] * sweep[n]));
}

static double complex room_at(double hz)
{
    double complex sum = 0;
    for (int i = 0; i < 3; i++)
        sum += ECHOES[i].gain * cexp(-2 * M_PI * I * hz * ECHOES[i].at / RATE);
    return sum;
}

static double complex measured_at(double hz)
{
    double complex sum = 0;
    for (int n = 0; n < LENGTH; n++)
        sum += response[n] * cexp(-2 * M_PI * I * hz * n / RATE);
    return sum;
}

static sz_deconvolver *deconvolver(const sz_sweep *shape, double high_pass_hz)
{
    sz_deconvolver *made = sz_deconvolver_new(shape, FRAMES, high_pass_hz);
    require(made, "out of memory");
    return made;
}

static void the_sweep_rises_an_octave_in_equal_times(void **state)
{
    (void)state;
    const sz_sweep shape = {RATE, 1, 125, 2000};
    sz_sweep_fill(&shape, sweep);
    for (int octave = 0; octave < 4; octave++) {
        int crossings = 0;
        for (int n = octave * SWEEP / 4 + 1; n < (octave + 1) * SWEEP / 4; n++) {
            crossings += (sweep[n] < 0) != (sweep[n - 1] < 0);
            assert_true(fabsf(sweep[n]) <= 1);
        }
        assert_near(crossings, 2 * (125 << octave) * 0.25 / M_LN2, 2);
    }
    assert_near(sweep[1], 0, 1e-5);
    assert_near(sweep[SWEEP - 2], 0, 1e-4);
}

static void a_burst_has_soft_ends_and_a_peak_of_one(void **state)
{
    (void)state;
    sz_burst_fill(&WOOFER, sweep);
    double peak = 0, step = 0;
    for (int n = 1; n < SWEEP; n++) {
        peak = fmax(peak, fabsf(sweep[n]));
        step = fmax(step, fabsf(sweep[n] - sweep[n - 1]));
    }
    assert_near(peak, 1, 1e-6);
    assert_below(step, 2 * M_PI * 400 / RATE);
    assert_near(sweep[1], 0, 1e-5);
    assert_near(sweep[SWEEP - 2], 0, 1e-5);
}

static void the_room_comes_back_through_the_high_pass(void **state)
{
    (void)state;
    sz_deconvolver *d = deconvolver(&FULL, 50);
    play_in_room(&FULL, 0);
    assert_true(sz_deconvolve(d, recording, LATENCY, 2, response, LENGTH));
    for (int hz = 50; hz < 7000; hz *= 2) {
        const double butterworth = 1 / sqrt(1 + pow(50.0 / hz, 4));
        assert_near(cabs(measured_at(hz) / room_at(hz)), 2 * butterworth, 0.004);
        assert_near(sz_deconvolver_weight(d, hz), butterworth * butterworth, 0.005);
    }
    int peak = 0;
    for (int n = 0; n < LENGTH; n++)
        peak = response[n] > response[peak] ? n : peak;
    assert_int_equal(peak, ECHOES[0].at);
    sz_deconvolver_free(d);
}

/* Contrast rests on the ratios between responses, so the band's edges must act alike on all,
 * however early the sound arrives. */
static void a_narrow_sweep_keeps_the_ratios_between_responses(void **state)
{
    (void)state;
    sz_deconvolver *d = deconvolver(&WOOFER, 0);
    for (int hz = 35; hz <= 300; hz += 53) {
        memset(recording, 0, sizeof recording);
        sz_sweep_fill(&WOOFER, recording);
        assert_true(sz_deconvolve(d, recording, -500, 1, response, LENGTH));
        const double complex common = measured_at(hz) * cexp(2 * M_PI * I * hz * 500 / RATE);
        play_in_room(&WOOFER, 0);
        assert_true(sz_deconvolve(d, recording, LATENCY, 1, response, LENGTH));
        assert_near(cabs(common), 1, 0.01);
        assert_below(cabs(measured_at(hz) / common / room_at(hz) - 1), 0.003);
    }
    sz_deconvolver_free(d);
}

static void harmonics_stay_out_of_the_response(void **state)
{
    (void)state;
    const sz_sweep shape = {RATE, 1, 60, 3000};
    sz_deconvolver *d = deconvolver(&shape, 50);
    play_in_room(&shape, 0.2);
    assert_true(sz_deconvolve(d, recording, LATENCY, 1, response, LENGTH));
    for (int hz = 500; hz <= 2000; hz += 500)
        assert_near(cabs(measured_at(hz) / room_at(hz)), 1, 0.003);
    sz_deconvolver_free(d);
}

/* The sweep through a long windowed sinc, inverted, with some noise. */
static void play_through_cable(double delay, double gain)
{
    sz_random random = {3};
    sz_sweep_fill(&FULL, sweep);
    for (int n = 0; n < FRAMES; n++)
        recording[n] = (float)(1e-3 * sz_random_normal(&random));
    for (int tap = (int)delay - 63; tap <= (int)delay + 64; tap++) {
        const double x = M_PI * (tap - delay);
        const double weight = gain * (x == 0 ? 1 : sin(x) / x) * (0.5 + 0.5 * cos(x / 64));
        for (int n = 0; n < SWEEP; n++)
            recording[tap + n] += (float)(weight * sweep[n]);
    }
}

static void a_loopback_gives_the_delay_to_a_fraction(void **state)
{
    (void)state;
    sz_deconvolver *d = deconvolver(&FULL, 50);
    double delay = 0, match = 0;
    for (int quarter = 0; quarter < 4; quarter++) {
        play_through_cable(LATENCY + quarter / 4.0, quarter % 2 ? -0.1 : 0.1);
        assert_true(sz_find_delay(d, recording, &delay, &match));
        assert_near(delay, LATENCY + quarter / 4.0, 0.01);
        assert_above(match, 0.98);
    }
    play_through_cable(LATENCY, 0);
    assert_true(sz_find_delay(d, recording, &delay, &match));
    assert_below(match, 0.1);
    memset(recording, 0, sizeof recording);
    assert_true(sz_find_delay(d, recording, &delay, &match));
    assert_near(match, 0, 0);
    sz_deconvolver_free(d);
}

static void a_fraction_of_a_sample_is_taken_out(void **state)
{
    (void)state;
    sz_deconvolver *d = deconvolver(&FULL, 50);
    play_through_cable(LATENCY, 1);
    assert_true(sz_deconvolve(d, recording, LATENCY - 100, 1, response, LENGTH));
    const double complex whole = measured_at(3000);
    play_through_cable(LATENCY + 0.4, 1);
    assert_true(sz_deconvolve(d, recording, LATENCY - 99.6, 1, response, LENGTH));
    assert_below(cabs(measured_at(3000) / whole - 1), 0.005);
    sz_deconvolver_free(d);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_sweep_rises_an_octave_in_equal_times),
        cmocka_unit_test(a_burst_has_soft_ends_and_a_peak_of_one),
        cmocka_unit_test(the_room_comes_back_through_the_high_pass),
        cmocka_unit_test(a_narrow_sweep_keeps_the_ratios_between_responses),
        cmocka_unit_test(harmonics_stay_out_of_the_response),
        cmocka_unit_test(a_loopback_gives_the_delay_to_a_fraction),
        cmocka_unit_test(a_fraction_of_a_sample_is_taken_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
