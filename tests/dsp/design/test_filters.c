/* From weights to finished taps: the band, the taper, odd sizes, trims, and seats anywhere. */
#include "dsp/base/blas.h"
#include "dsp/base/cpu.h"
#include "dsp/base/memory.h"
#include "tests/dsp/design/designs.h"

static const sz_designer_options usual;

/* How the filters' response compares with the weights that it is meant to be. */
static double complex match_at(const sz_filters *filters, const sz_scene *scene, double hz,
                               double *miss_db)
{
    double complex g[SZ_MAX_SPEAKERS], along = 0;
    double energy = 0, miss = 0;
    sz_error error;
    assert_ok(sz_design_weights(scene, 0, hz, g, &error), error);
    for (int l = 0; l < scene->array.count; l++) {
        const double complex response = test_response(filters, 0, l, hz / scene->rate);
        along += response * conj(g[l]);
        energy += pow(cabs(g[l]), 2);
        miss += pow(cabs(response - g[l]), 2);
    }
    *miss_db = sz_db_from_energy(miss / energy);
    return along / energy;
}

static void follows_the_weights(const char *assignments, double rate, double hz, double limit_db)
{
    sz_settings *settings = test_scene(assignments);
    settings->scene.rate = rate;
    sz_filters *filters = test_design(settings, usual, NULL);
    double miss_db;
    match_at(filters, &settings->scene, hz, &miss_db);
    require(miss_db < limit_db, "%.1f dB off at %g Hz with %s", miss_db, hz, assignments);
    sz_filters_free(filters);
    free(settings);
}

static void filters_give_the_weights_between_bins(void **state)
{
    (void)state;
    follows_the_weights("", 48000, 1234.5, -60);
    follows_the_weights("", 44100, 9876.5, -60);
    follows_the_weights("design.taps=3001 design.delay=1777", 96000, 2345.6, -60);
    follows_the_weights("design.taps=100 design.delay=50 design.band=(30,400)", 1200, 234.5, -50);
    follows_the_weights("design.taps=16 design.delay=8 design.band=(0,300)", 1200, 123.4, -20);
    follows_the_weights(TEST_SMALL " " TEST_ROOM " design.taps=8192 design.delay=4096 "
                                   "design.band=(100,2000)",
                        48000, 1234.5, -30);
}

static void the_band_is_flat_and_fades_outside(void **state)
{
    (void)state;
    const struct {
        double hz, least_db, most_db;
    } points[] = {{0, -400, -24},     {20, -400, -24},     {60, -12, -3},      {100, -0.25, 0.25},
                  {135, -0.25, 0.25}, {5000, -0.01, 0.01}, {5650, -6.1, -5.9}, {6400, -400, -80}};
    sz_settings *settings = test_scene("design.band=(100,5000)");
    sz_filters *filters = test_design(settings, usual, NULL);
    for (int i = 0; i < SZ_COUNT(points); i++) {
        double miss_db;
        const double db =
            20 * log10(cabs(match_at(filters, &settings->scene, points[i].hz, &miss_db)));
        require(db > points[i].least_db && db < points[i].most_db, "%.2f dB at %g Hz", db,
                points[i].hz);
    }
    for (int l = 0; l < 39; l++) {
        assert_below(fabsf(sz_filter(filters, 0, l)[0]), 1e-7);
        assert_below(fabsf(sz_filter(filters, 0, l)[2047]), 1e-7);
    }
    sz_filters_free(filters);
    free(settings);
}

static double energy_between(const sz_filters *filters, int first, int end)
{
    double energy = 0;
    for (int l = 0; l < filters->speakers; l++)
        for (int n = first; n < end; n++)
            energy += pow(sz_filter(filters, 0, l)[n], 2);
    return energy;
}

static void a_peak_before_the_start_does_not_become_an_echo(void **state)
{
    (void)state;
    sz_settings *settings = test_scene("design.delay=0");
    sz_design_report report;
    sz_filters *filters = test_design(settings, usual, &report);
    assert_below(energy_between(filters, 1024, 2048), 1e-6 * energy_between(filters, 0, 1024));
    assert_contains(report.input[0].warning, "design.delay");
    sz_filters_free(filters);
    free(settings);
}

/* Too few taps for the band's edge, and too few for a room, both make the gain ripple. */
static void the_taps_keep_to_the_gain_ceiling(void **state)
{
    (void)state;
    const char *scenes[] = {TEST_SMALL,
                            TEST_SMALL " " TEST_ROOM " design.taps=2048 design.delay=1024"};
    for (int i = 0; i < SZ_COUNT(scenes); i++) {
        sz_settings *settings = test_scene(scenes[i]);
        test_set_all(settings, "design.lambda=auto design.max_gain_db=3 design.band=(100,1000)");
        sz_filters *filters = test_design(settings, usual, NULL);
        double peak = 0;
        for (int l = 0; l < filters->speakers; l++)
            for (int hz = 0; hz < 1300; hz += 3)
                peak = fmax(peak, cabs(test_response(filters, 0, l, hz / 48000.0)));
        assert_near(20 * log10(peak), 3.3, 0.1);
        sz_filters_free(filters);
        free(settings);
    }
}

static void trims_scale_invert_and_delay(void **state)
{
    (void)state;
    sz_settings *settings = test_scene("design.band=(200,16000)");
    sz_trim *trim = settings->scene.array.trim;
    trim[1] = (sz_trim){.gain_db = -6, .inverted = true};
    trim[2] = (sz_trim){.delay_ms = 0.25};
    trim[3] = (sz_trim){.gain_db = 2, .delay_ms = 1.2345};
    trim[4] = (sz_trim){.delay_ms = -0.5};
    trim[5] = (sz_trim){.delay_ms = -0.01, .inverted = true};
    sz_filters *plain = test_design(settings, usual, NULL), *trimmed = sz_filters_new(2, 39, 2048);
    sz_filters_copy(trimmed, plain);
    sz_error error;
    assert_ok(sz_filters_trim(trimmed, &settings->scene, &error), error);
    for (int l = 0; l < 6; l++)
        for (int hz = 1000; hz < 16000; hz += 7000) {
            const double complex expected = (trim[l].inverted ? -1 : 1) *
                                            pow(10, trim[l].gain_db / 20) *
                                            cexp(-2 * M_PI * I * hz * trim[l].delay_ms / 1000);
            const double complex got = test_response(trimmed, 1, l, hz / 48000.0) /
                                       test_response(plain, 1, l, hz / 48000.0);
            assert_below(cabs(got - expected), 1e-4);
        }
    sz_filters_free(plain);
    sz_filters_free(trimmed);
    free(settings);
}

/* wPM's weights cannot exceed sqrt(xi / lambda) / 2 in norm, nor then can the filters in energy. */
static void check_seat(sz_designer *designer, sz_settings *settings, sz_filters *filters, double x,
                       double y, const char *warning)
{
    settings->scene.zones[0].region.position = (sz_point){x, y, 0};
    sz_design_report report;
    sz_error error;
    assert_ok(sz_designer_run(designer, &settings->scene, NULL, filters, &report, &error), error);
    const double energy = energy_between(filters, 0, filters->taps);
    require(energy > 1e-8 && energy < 0.9 / 0.01 / 4, "energy %g at (%g, %g)", energy, x, y);
    for (int zone = 0; zone < 2; zone++)
        assert_above(report.input[zone].speakers_on, 39 / 4.0);
    assert_contains(report.input[0].warning, warning);
}

static void a_listener_may_go_anywhere(void **state)
{
    (void)state;
    /* Few bins, from DC on, keep the sweep quick. */
    sz_settings *settings = test_scene("design.subarray=rses design.subarray_offset=6 "
                                       "design.band=(0,500) design.taps=512 design.delay=256");
    sz_designer *designer = sz_designer_new(sz_cpu_flags());
    sz_filters *filters = sz_filters_new(2, 39, 512);
    for (int column = -6; column <= 6; column++)
        for (int row = -2; row <= 8; row++)
            check_seat(designer, settings, filters, 0.25 * column, 0.25 * row, "");
    check_seat(designer, settings, filters, -0.25, 0.5, "overlaps zone \"b\"");
    check_seat(designer, settings, filters, -0.3, 0.45, "overlaps zone \"b\"");
    check_seat(designer, settings, filters, 50, 50, "");
    test_set(settings, "design.subarray=none");
    check_seat(designer, settings, filters, 0.95, 0, "on loudspeaker 39");
    sz_filters_free(filters);
    sz_designer_free(designer);
    free(settings);
}

static void a_level_that_collapses_is_warned_of_with_its_cause(void **state)
{
    (void)state;
    const char *cases[][2] = {
        {"design.lambda=100", "design.lambda is too high"},
        {"design.xi=1e-5", "design.xi too low"},
        {"design.lambda=auto design.max_gain_db=-50", "design.max_gain_db"},
        {"design.target=point design.target_position=(0.25,4) zones.a.position=(0.25,5) "
         "design.delay=0",
         "the sound falls outside the taps"},
        {"design.lambda=0.1", NULL},
    };
    for (int i = 0; i < SZ_COUNT(cases); i++) {
        sz_settings *settings = test_scene(cases[i][0]);
        sz_design_report report;
        sz_filters_free(test_design(settings, usual, &report));
        if (cases[i][1])
            assert_contains(report.input[0].warning, cases[i][1]);
        else
            assert_string_equal(report.input[0].warning, "");
        free(settings);
    }
}

static void singular_systems_stay_finite(void **state)
{
    (void)state;
    sz_settings *settings = test_scene("design.lambda=1e-12 design.band=(0,2000) "
                                       "zones.a.position=(0,0) zones.b.position=(0,0)");
    for (int general = 0; general < 2; general++) {
        sz_filters *filters =
            test_design(settings, (sz_designer_options){.general_only = general}, NULL);
        const double energy = energy_between(filters, 0, 2048);
        assert_true(energy > 0 && isfinite(energy));
        sz_filters_free(filters);
    }
    free(settings);
}

int main(void)
{
    sz_blas_single_thread();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(filters_give_the_weights_between_bins),
        cmocka_unit_test(the_band_is_flat_and_fades_outside),
        cmocka_unit_test(a_peak_before_the_start_does_not_become_an_echo),
        cmocka_unit_test(the_taps_keep_to_the_gain_ceiling),
        cmocka_unit_test(trims_scale_invert_and_delay),
        cmocka_unit_test(a_listener_may_go_anywhere),
        cmocka_unit_test(a_level_that_collapses_is_warned_of_with_its_cause),
        cmocka_unit_test(singular_systems_stay_finite),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
