#include "dsp/analysis/evaluation/conditioning.h"
#include "dsp/base/memory.h"
#include "dsp/base/workers.h"
#include "dsp/design/designer.h"
#include "dsp/room/room.h"
#include "tests/support/check.h"
#include "tests/support/scenes.h"

static void bands_carry_their_usual_names(void **state)
{
    (void)state;
    sz_band bands[SZ_MAX_BANDS];
    assert_int_equal(sz_third_octaves((double[]){100, 20000}, 48000, bands), 24);
    assert_true(bands[0].nominal_hz == 100 && bands[0].low_hz == 100);
    assert_true(bands[5].nominal_hz == 315 && bands[5].number == SZ_MEAN_FIRST_BAND);
    assert_true(bands[23].nominal_hz == 20000 && bands[23].high_hz == 20000);
    assert_true(sz_third_octave(-15).nominal_hz == 31.5);
    assert_int_equal(sz_third_octaves((double[]){100, 20000}, 1200, bands), 8);
    assert_int_equal(sz_third_octaves((double[]){1030, 1060}, 48000, bands), 1);
    assert_int_equal(sz_third_octaves((double[]){700, 900}, 1200, bands), 0);
    const sz_band band = {.low_hz = 12.5, .high_hz = 30};
    assert_near(sz_band_mean(&band, (double[]){9, 1, 2, 4, 9}, 5, 10), (0.25 + 2 + 2) / 1.75,
                1e-12);
}

/* Two loudspeakers 2 m apart. Zone "a" is on the first one's axis, and "b" is between them. */
static sz_settings *pair(void)
{
    return test_settings("array = { speakers = ((-1, 0), (1, 0)); };"
                         "zones = ({ name = \"a\"; position = (-1, 1.5); dark_grid = 1; },"
                         "         { name = \"b\"; position = (0, 0); dark_grid = 1; });"
                         "design = { taps = 256; delay = 64; band = (500, 2000); "
                         "           target = \"speaker\"; target_speaker = 1; };");
}

static sz_filters *gains(float first, float second)
{
    sz_filters *filters = sz_filters_new(2, 2, 256);
    require(filters, "out of memory");
    sz_filter(filters, 0, 0)[64] = first;
    sz_filter(filters, 0, 1)[64] = second;
    return filters;
}

static sz_programme_result judged(const sz_settings *settings, const sz_filters *filters,
                                  sz_conditions conditions)
{
    sz_evaluation evaluation;
    sz_error error;
    assert_ok(sz_evaluate(&settings->scene, filters, &conditions, NULL, &evaluation, &error),
              error);
    return evaluation.programme[0];
}

static void one_loudspeaker_gives_the_inverse_square_law(void **state)
{
    (void)state;
    sz_settings *settings = pair();
    sz_filters *filters = gains(0.5F, 0);
    /* A piston this small is a point source whose target is not known to be a mere delay. */
    for (int piston = 0; piston < 2; piston++) {
        const sz_programme_result result = judged(settings, filters, (sz_conditions){0});
        assert_int_equal(result.band_count, 7);
        for (int b = 0; b < result.band_count; b++) {
            assert_near(result.band[b].contrast_db, 20 * log10(1 / 1.5), 0.002);
            assert_near(result.band[b].level_db, 20 * log10(0.5 / (4 * M_PI * 1.5)), 0.002);
            assert_near(result.band[b].error_db, 20 * log10(0.5), 0.002);
            assert_near(result.band[b].effort_db, 20 * log10(4 * M_PI * 1.5), 0.002);
            assert_near(result.band[b].spread_db, 0, 1e-5);
        }
        assert_near(result.peak_gain_db, 20 * log10(0.5), 1e-4);
        test_set(settings, "room.model=piston");
        test_set(settings, "room.radius=0.001");
    }
    sz_filters_free(filters);
    free(settings);
}

/* Opposite loudspeakers cancel at "b" but for their errors, whose variances add. */
static void random_errors_leak_what_theory_says(void **state)
{
    (void)state;
    sz_settings *settings = pair();
    sz_filters *filters = gains(1, -1);
    assert_above(judged(settings, filters, (sz_conditions){0}).mean.contrast_db, 100);
    const double k = 2 * M_PI * 1000 / 343;
    const struct {
        sz_conditions conditions;
        double variance;
    } cases[] = {
        {{.gain_error_db = 0.2}, 2 * pow(0.2 * M_LN10 / 20, 2)},
        {{.phase_error_deg = 2}, 2 * pow(2 * M_PI / 180, 2)},
        {{.speaker_error_m = 0.002}, 2 * pow(k * 0.002, 2)},
        {{.listener_error_m = 0.002}, pow(2 * k * 0.002, 2)},
    };
    for (int i = 0; i < SZ_COUNT(cases); i++) {
        sz_conditions conditions = cases[i].conditions;
        conditions.trials = 500;
        const sz_programme_result result = judged(settings, filters, conditions);
        const double dark_db = result.band[3].level_db - result.band[3].contrast_db;
        /* Three standard deviations of a mean of 500 squares. */
        assert_near(dark_db, sz_db_from_energy(cases[i].variance / pow(4 * M_PI, 2)), 0.85);
        assert_below(result.worst_contrast_db, result.mean.contrast_db - 5);
    }
    sz_filters_free(filters);
    free(settings);
}

static sz_filters *design(const sz_settings *settings)
{
    sz_filters *filters;
    sz_error error;
    assert_ok(sz_design(&settings->scene, NULL, &filters, NULL, &error), error);
    return filters;
}

static void warmer_air_is_a_judge_with_faster_sound(void **state)
{
    (void)state;
    sz_settings *settings = test_thesis(2), *warm = test_thesis(2);
    test_set(settings, "room.temperature=18");
    test_set(settings, "design.xi=0.1");
    test_set(settings, "design.lambda=1e-5");
    test_set(warm, "room.temperature=28");
    sz_filters *filters = design(settings);
    const double changed =
        judged(settings, filters, (sz_conditions){.temperature_change = 10}).mean.contrast_db;
    assert_near(changed,
                judged(settings, filters, (sz_conditions){.judge = &warm->scene}).mean.contrast_db,
                1e-6);
    assert_below(changed, judged(settings, filters, (sz_conditions){0}).mean.contrast_db - 3);
    sz_filters_free(filters);
    free(settings);
    free(warm);
}

/* A free field that was measured must warm up as the model does. */
static void measured_responses_warm_up_too(void **state)
{
    (void)state;
    sz_settings *settings = pair(), *measured = pair();
    const sz_scene *scene = &settings->scene;
    const sz_receiver receivers[] = {sz_receiver_at(scene->zones[0].region.position),
                                     sz_receiver_at((sz_point){0.8, 2, 0})};
    test_set(settings, "zones.b.position=(0.8, 2)");
    sz_room *room;
    sz_responses *responses;
    sz_error error;
    assert_ok(sz_room_new(&scene->room, &scene->array, 48000, (double[]){500, 2000}, &room, &error),
              error);
    assert_ok(sz_room_responses(room, receivers, 2, 0, NULL, &responses, &error), error);
    test_set(measured, "room.model=measured");
    test_set(measured, "zones.b.position=(0.8, 2)");
    measured->scene.room.responses = responses;
    sz_filters *filters = gains(1, -1);
    const sz_conditions warmer = {.temperature_change = 30};
    const sz_programme_result model = judged(settings, filters, warmer);
    const sz_programme_result data = judged(measured, filters, warmer);
    const sz_programme_result cold = judged(settings, filters, (sz_conditions){0});
    assert_above(fabs(cold.band[0].contrast_db - model.band[0].contrast_db), 1);
    for (int b = 0; b < model.band_count; b++)
        assert_near(data.band[b].contrast_db, model.band[b].contrast_db, 0.1);
    sz_filters_free(filters);
    sz_responses_free(responses);
    sz_room_free(room);
    free(settings);
    free(measured);
}

static bool always(void *context)
{
    (void)context;
    return true;
}

static void threads_change_nothing_and_can_be_stopped(void **state)
{
    (void)state;
    sz_settings *settings = test_thesis(1);
    test_set(settings, "room.model=piston");
    test_set(settings, "zones.a.shape=ears");
    test_set(settings, "zones.a.design.target=optimal");
    sz_filters *filters = design(settings);
    sz_workers *workers = sz_workers_new(3);
    sz_job job = sz_workers_job(workers);
    sz_evaluation alone, together;
    assert_int_equal(sz_evaluate(&settings->scene, filters, NULL, NULL, &alone, NULL), SZ_OK);
    assert_int_equal(sz_evaluate(&settings->scene, filters, NULL, &job, &together, NULL), SZ_OK);
    assert_memory_equal(&alone, &together, sizeof alone);
    assert_below(alone.programme[0].mean.error_db, -5);
    /* That target has no meaning at the one point between the ears. */
    assert_true(isnan(judged(settings, filters, (sz_conditions){.between = true}).mean.error_db));
    job.cancelled = always;
    assert_int_equal(sz_evaluate(&settings->scene, filters, NULL, &job, &together, NULL),
                     SZ_CANCELLED);
    sz_workers_free(workers);
    sz_filters_free(filters);
    free(settings);
}

/* Two mirrored points have the matrix ((p, q), (q, p)), with singular values |p + q| and |p - q|.
 */
static void the_condition_number_is_that_of_the_gram_matrix(void **state)
{
    (void)state;
    sz_settings *settings = pair();
    test_set(settings, "zones.b.position=(1, 1.5)");
    sz_filters *filters = gains(1, 1);
    sz_conditioning conditioning;
    sz_error error;
    assert_ok(sz_find_conditioning(&settings->scene, filters, NULL, &conditioning, &error), error);
    const double k = 2 * M_PI * 1000 / 343;
    const double complex p = cexp(-I * k * 1.5) / 1.5, q = cexp(-I * k * 2.5) / 2.5;
    assert_near(log(conditioning.band[0][3].condition_number),
                2 * fabs(log(cabs(p + q) / cabs(p - q))), 1e-9);
    assert_int_equal(conditioning.band[0][3].observable, 0);
    sz_filters_free(filters);
    free(settings);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bands_carry_their_usual_names),
        cmocka_unit_test(one_loudspeaker_gives_the_inverse_square_law),
        cmocka_unit_test(random_errors_leak_what_theory_says),
        cmocka_unit_test(warmer_air_is_a_judge_with_faster_sound),
        cmocka_unit_test(measured_responses_warm_up_too),
        cmocka_unit_test(threads_change_nothing_and_can_be_stopped),
        cmocka_unit_test(the_condition_number_is_that_of_the_gram_matrix),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
