/* Measured responses: their scale, their rate, their tails and the choice of microphones. */
#include "dsp/base/memory.h"
#include "dsp/base/random.h"
#include "dsp/room/latency.h"
#include "dsp/room/tail.h"
#include "tests/dsp/room/rooms.h"
#include "tests/support/check.h"

static const sz_receiver first_microphone = {.microphone = 0};

static sz_responses *noise(int microphones, int length, double rate)
{
    sz_responses *responses = sz_responses_new(1, microphones, length, rate);
    require(responses, "out of memory");
    sz_random random = {7};
    for (int n = 0; n < microphones * length; n++)
        responses->samples[n] = (float)sz_random_normal(&random);
    return responses;
}

static sz_settings *measured(const sz_responses *responses)
{
    sz_settings *settings = test_room_settings("model = \"measured\";");
    settings->scene.room.responses = responses;
    return settings;
}

static void add_variance(sz_responses *responses, int bins)
{
    responses->variance_bins = bins;
    responses->variance = sz_alloc((size_t)bins * responses->microphones, sizeof(float));
    require(responses->variance, "out of memory");
    for (int k = 0; k < bins; k++)
        responses->variance[k] = (float)(k + 1);
}

static void a_set_is_scaled_to_a_point_source_at_one_metre(void **state)
{
    (void)state;
    sz_responses *responses = sz_responses_new(1, 2, 100, 48000);
    sz_response(responses, 0, 0)[10] = 1;
    sz_response(responses, 1, 0)[20] = -7; /* the mean |H|^2 is 25 */
    add_variance(responses, 3);
    sz_settings *settings = measured(responses);
    sz_room *room = test_room(settings);
    const double scale = 1 / (4 * M_PI * 5);
    const double complex expected = scale * cexp(-2 * M_PI * I * 1234 * 10 / 48000);
    assert_below(cabs(test_room_at(room, first_microphone, 1234) - expected), 1e-8);
    assert_near(sz_room_variance(room, &first_microphone, 0, 18000) / pow(scale, 2), 2.5, 1e-5);
    sz_room_free(room);

    test_set(settings, "room.normalise=false");
    room = test_room(settings);
    assert_near(cabs(test_room_at(room, first_microphone, 1234)), 1, 1e-12);
    assert_near(sz_room_variance(room, &first_microphone, 0, 24000), 3, 1e-12);
    sz_room_free(room);
    free(settings);
    sz_responses_free(responses);
}

static void the_noise_in_a_removed_latency_leaves_the_variance(void **state)
{
    (void)state;
    sz_responses *responses = noise(1, 100, 48000);
    add_variance(responses, 4);
    sz_responses_remove_latency(responses, 25);
    assert_int_equal(responses->length, 75);
    assert_near(responses->variance[3], 3, 1e-6);
    sz_responses_free(responses);
}

static void only_the_design_band_sets_the_scale(void **state)
{
    (void)state;
    sz_responses *responses = sz_responses_new(1, 1, 2, 48000);
    responses->samples[0] = 1;
    responses->samples[1] = -1;
    assert_true(sz_responses_summarise(responses));
    sz_settings *settings = measured(responses);
    test_set(settings, "design.band=(2950, 3050)");
    sz_room *room = test_room(settings);
    assert_near(cabs(test_room_at(room, first_microphone, 3000)) * 4 * M_PI, 1, 1e-3);
    sz_room_free(room);
    free(settings);
    sz_responses_free(responses);
}

/* The noise starts and ends at full level, so ringing that was cut off would show. */
static void any_rate_keeps_the_transfer_function(void **state)
{
    (void)state;
    const double rates[][2] = {{48000, 48000}, {44100, 48000}, {96000, 44100},
                               {1200, 48000},  {48000, 1200},  {48826.125, 48000}};
    for (int i = 0; i < SZ_COUNT(rates); i++) {
        sz_responses *responses = noise(1, 700, rates[i][0]);
        sz_settings *settings = measured(responses);
        settings->scene.rate = rates[i][1];
        sz_room *room = test_room(settings);
        for (int size = 512; size <= 32768; size *= 64) {
            const double db =
                test_spectrum_error_db(room, first_microphone, rates[i][1], size, size / 2 + 1,
                                       0.45 * fmin(rates[i][0], rates[i][1]));
            require(db < -80, "%g to %g Hz, size %d: %.1f dB", rates[i][0], rates[i][1], size, db);
        }
        sz_room_free(room);
        free(settings);
        sz_responses_free(responses);
    }
}

/* Of a tone, over 20 ms. */
static double amplitude(const sz_responses *responses, double hz, double from_s)
{
    const int first = (int)(from_s * responses->rate), count = (int)(0.02 * responses->rate);
    double complex sum = 0;
    for (int n = first; n < first + count; n++)
        sum += responses->samples[n] * cexp(2 * M_PI * I * hz * n / responses->rate);
    return 2 * cabs(sum) / count;
}

static void tails_are_kept_longer_at_low_frequencies(void **state)
{
    (void)state;
    sz_responses *responses = sz_responses_new(1, 1, 16000, 16000);
    for (int n = 1600; n < 16000; n++)
        responses->samples[n] = (float)(cos(2 * M_PI * 100 * n / 16000) + cos(2 * M_PI * n / 4));
    add_variance(responses, 81);
    const sz_tail tail = {2, {250, 1000}, {0.5, 0.1}};
    assert_int_equal(sz_responses_trim(responses, &tail, NULL), SZ_OK);
    assert_int_equal(responses->length, 1600 + 8000);
    assert_near(amplitude(responses, 4000, 0.12), 1, 0.01);
    assert_below(amplitude(responses, 4000, 0.21), 1e-3);
    assert_near(amplitude(responses, 100, 0.3), 1, 0.01);
    assert_near(amplitude(responses, 100, 0.465), 0.5, 0.02);
    /* A raised-cosine fade keeps 3/8 of the energy under it. */
    assert_near(responses->variance[1] / 2, 0.1 + 0.25 + 0.25 * 3 / 8, 1e-3);
    assert_near(responses->variance[40] / 41, 0.1 + 0.05 + 0.05 * 3 / 8, 1e-3);
    sz_responses_free(responses);
}

static void a_tail_longer_than_the_responses_changes_nothing(void **state)
{
    (void)state;
    sz_responses *responses = noise(3, 500, 48000), *original = noise(3, 500, 48000);
    assert_int_equal(sz_responses_trim(responses, &(sz_tail){2, {50, 900}, {2, 1}}, NULL), SZ_OK);
    assert_int_equal(responses->length, 500);
    for (int n = 0; n < 3 * 500; n++)
        assert_near(responses->samples[n], original->samples[n], 1e-5);
    sz_responses_free(responses);
    sz_responses_free(original);
}

/* Ten by ten microphones, 0.1 m apart from the origin: number 10 * row + column. */
static sz_responses *microphone_grid(void)
{
    sz_responses *responses = noise(100, 8, 48000);
    responses->microphone_position = sz_alloc(100, sizeof(sz_point));
    require(responses->microphone_position, "out of memory");
    for (int row = 0; row < 10; row++)
        for (int column = 0; column < 10; column++)
            responses->microphone_position[10 * row + column] =
                (sz_point){0.1 * column, 0.1 * row, 0};
    return responses;
}

static void assert_microphones(const sz_settings *settings, sz_role role, int count,
                               const int *expected)
{
    const sz_scene *scene = &settings->scene;
    sz_receiver receivers[SZ_MAX_POINTS];
    sz_error error;
    assert_ok(sz_room_check_region(&scene->room, &scene->zones[0].region, &error), error);
    assert_int_equal(sz_room_receivers(&scene->room, &scene->zones[0].region, role, receivers),
                     count);
    for (int i = 0; i < count; i++) {
        int uses = 0;
        for (int j = 0; j < count; j++)
            uses += receivers[j].microphone == expected[i];
        require(uses == 1, "microphone %d is taken %d times", expected[i], uses);
    }
}

static void a_zone_takes_the_microphones_round_it(void **state)
{
    (void)state;
    sz_responses *responses = microphone_grid();
    sz_settings *settings = measured(responses);
    test_set(settings, "zones.a.position=(0.31, 0.49)");
    assert_microphones(settings, SZ_BRIGHT, 1, (int[]){53});
    test_set(settings, "zones.a.grid_spacing=0.1");
    assert_microphones(settings, SZ_DARK, 9, (int[]){42, 43, 44, 52, 53, 54, 62, 63, 64});
    test_set(settings, "zones.a.grid_spacing=0.01");
    test_set(settings, "zones.a.dark_grid=2");
    test_set(settings, "zones.a.position=(0.33, 0.53)");
    assert_microphones(settings, SZ_DARK, 4, (int[]){53, 54, 63, 64});
    test_set(settings, "zones.a.shape=disc");
    test_set(settings, "zones.a.grid_spacing=0.05");
    test_set(settings, "zones.a.position=(0.7, 0.2)");
    assert_microphones(settings, SZ_DARK, 5, (int[]){17, 26, 27, 28, 37});
    test_set(settings, "zones.a.position=(1.1, 0.2)");
    assert_microphones(settings, SZ_DARK, 1, (int[]){29});
    test_set(settings, "zones.a.microphones=(100, 1)");
    assert_microphones(settings, SZ_BRIGHT, 2, (int[]){99, 0});
    free(settings);
    sz_responses_free(responses);
}

static void a_zone_beyond_the_microphones_is_refused(void **state)
{
    (void)state;
    sz_responses *responses = microphone_grid();
    sz_settings *settings = measured(responses);
    sz_error error;
    assert_int_equal(sz_settings_check(settings, &error), SZ_BAD_INPUT);
    assert_contains(error.text, "(0.25, 1.5, 0) is outside the area measured");
    assert_contains(error.text, "0.60 m away");
    test_set(settings, "zones.a.microphones=(1, 101)");
    assert_int_equal(sz_settings_check(settings, &error), SZ_BAD_INPUT);
    assert_contains(error.text, "lists microphone 101");
    free(settings);
    sz_responses_free(responses);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_set_is_scaled_to_a_point_source_at_one_metre),
        cmocka_unit_test(the_noise_in_a_removed_latency_leaves_the_variance),
        cmocka_unit_test(only_the_design_band_sets_the_scale),
        cmocka_unit_test(any_rate_keeps_the_transfer_function),
        cmocka_unit_test(tails_are_kept_longer_at_low_frequencies),
        cmocka_unit_test(a_tail_longer_than_the_responses_changes_nothing),
        cmocka_unit_test(a_zone_takes_the_microphones_round_it),
        cmocka_unit_test(a_zone_beyond_the_microphones_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
