#include "dsp/analysis/field/field.h"

#include <complex.h>

#include "dsp/analysis/evaluation/evaluate.h"
#include "dsp/analysis/field/free_field.h"
#include "dsp/base/cpu.h"
#include "dsp/base/memory.h"
#include "dsp/base/random.h"
#include "dsp/design/designer.h"
#include "tests/support/check.h"
#include "tests/support/scenes.h"

#define SMALL                                                                                      \
    "array = { line = { count = 6; spacing = 0.1; }; };"                                           \
    "zones = ( { name = \"a\"; position = (0.25, 1.0); },"                                         \
    "          { name = \"b\"; position = (-0.25, 0.5); } );"                                      \
    "design = { taps = 512; delay = 128; lambda = 0.001; xi = 0.1; };"
#define BOX "size = (3.0, 2.5, 2.2); origin = (1.4, 0.3, 1.2); t60 = 0.12; order = 2;"

static const double automatic[2];

static sz_filters *design(const sz_scene *scene)
{
    sz_error error;
    sz_filters *filters = NULL;
    assert_ok(sz_design(scene, NULL, &filters, NULL, &error), error);
    return filters;
}

static sz_field *begin(const sz_scene *scene, const sz_filters *filters, const sz_field_view *view,
                       size_t cache_bytes)
{
    sz_error error;
    sz_field *field = NULL;
    assert_ok(sz_field_new(scene, view, cache_bytes, 1, &field, &error), error);
    assert_ok(sz_field_start(field, filters, &error), error);
    return field;
}

static float *levels_of(const sz_field *field)
{
    float *levels = calloc(sz_field_size(field), sizeof *levels);
    require(levels, "out of memory");
    sz_field_levels(field, levels);
    return levels;
}

static float *map(const sz_scene *scene, const sz_filters *filters, const sz_field_view *view)
{
    sz_error error;
    sz_field *field = begin(scene, filters, view, 0);
    assert_ok(sz_field_refine(field, NULL, &error), error);
    float *levels = levels_of(field);
    sz_field_free(field);
    return levels;
}

static sz_field_view view_of(const sz_scene *scene, double hz, sz_grid grid)
{
    sz_error error;
    sz_field_view view = {.grid = grid};
    assert_ok(sz_field_band(scene, 0, hz, &view.band, &error), error);
    return view;
}

/* The mean energy over `side` by `side` points round a zone's position. */
static double zone_db(const sz_scene *scene, const sz_filters *filters, double hz, int zone,
                      int side)
{
    const double reach = 0.05 * (side - 1) / 2;
    const sz_point corner =
        sz_subtract(scene->zones[zone].region.position, (sz_point){reach, reach, 0});
    const sz_field_view view = view_of(scene, hz, (sz_grid){corner, 0.05, side, side});
    float *levels = map(scene, filters, &view);
    double energy = 0;
    for (int i = 0; i < side * side; i++)
        energy += pow(10, levels[i] / 10) / (side * side);
    free(levels);
    return 10 * log10(energy);
}

static void check_against_evaluate(sz_settings *settings, int every)
{
    const sz_scene *scene = &settings->scene;
    sz_filters *filters = design(scene);
    sz_evaluation evaluation;
    sz_error error;
    assert_ok(sz_evaluate(scene, filters, NULL, NULL, &evaluation, &error), error);
    const sz_programme_result *result = &evaluation.programme[0];
    double worst = 0;
    for (int i = 0; i < result->band_count; i += every) {
        const sz_band_result *band = &result->band[i];
        const double bright = zone_db(scene, filters, band->centre_hz, 0, 1);
        const double dark = zone_db(scene, filters, band->centre_hz, 1, 3);
        worst = fmax(worst,
                     fmax(fabs(bright - band->level_db), fabs(bright - dark - band->contrast_db)));
    }
    print_message("largest departure from the evaluation: %.3f dB\n", worst);
    assert_below(worst, 0.3); /* which leaves room for the page's steps of a third of a decibel */
    sz_filters_free(filters);
    free(settings);
}

static void agrees_with_the_evaluation_in_free_field(void **state)
{
    (void)state;
    check_against_evaluate(test_thesis(1), 1);
    sz_settings *deep = test_thesis(2);
    test_set(deep, "design.lambda=auto");
    test_set(deep, "design.xi=0.1");
    test_set(deep, "design.subarray=rses");
    check_against_evaluate(deep, 1);
}

static void agrees_with_the_evaluation_in_each_room_model(void **state)
{
    (void)state;
    check_against_evaluate(test_settings(SMALL "room = { model = \"piston\"; };"), 1);
    check_against_evaluate(test_settings(SMALL "room = { model = \"ism\"; " BOX "};"), 1);
    check_against_evaluate(test_settings(SMALL "room = { model = \"modal\"; " BOX "};"), 4);
}

static double slow_energy(const sz_drive *drive, const sz_array *array, const sz_filters *filters,
                          sz_point at)
{
    double energy = 0;
    for (int i = 0; i < drive->count; i++) {
        const double omega = 2 * M_PI * sz_drive_hz(drive, i);
        double complex pressure = 0;
        for (int speaker = 0; speaker < array->count; speaker++) {
            const double r = fmax(sz_distance(at, array->position[speaker]), 0.01);
            for (int n = 0; filters->on[0][speaker] && n < filters->taps; n++)
                pressure += sz_filter(filters, 0, speaker)[n] *
                            cexp(-I * omega * (n / 48000.0 + r / 343)) / (4 * M_PI * r);
        }
        energy += drive->weight[i] * pow(cabs(pressure), 2);
    }
    return energy;
}

static void each_kernel_matches_a_sum_of_delayed_taps(void **state)
{
    (void)state;
    sz_random random = {6};
    sz_array array = {.count = 5};
    sz_filters *filters = sz_filters_new(1, array.count, 16);
    for (int speaker = 0; speaker < array.count; speaker++) {
        array.position[speaker] = (sz_point){sz_random_normal(&random), 0, 0.1 * speaker};
        for (int n = 0; n < filters->taps; n++)
            sz_filter(filters, 0, speaker)[n] = sz_random_normal(&random);
    }
    filters->on[0][3] = false;
    sz_point points[SZ_FIELD_LANES] = {array.position[0]};
    for (int lane = 1; lane < SZ_FIELD_LANES; lane++)
        points[lane] = (sz_point){sz_random_normal(&random), sz_random_uniform(&random, -1, 9), 0};
    for (int number = -15; number <= 13; number += 7) {
        const sz_band band = sz_third_octave(number);
        sz_drive *drive = sz_drive_new(&band, 48000, array.count, 2048, 48);
        assert_true(sz_drive_set(drive, filters, 0));
        for (int plain = 0; plain < 2; plain++) {
            float energy[SZ_FIELD_LANES];
            sz_free_field_energy(plain ? 0 : sz_cpu_flags(), drive, &array, 343, points, energy);
            for (int lane = 0; lane < SZ_FIELD_LANES; lane++)
                assert_near(energy[lane] / slow_energy(drive, &array, filters, points[lane]), 1,
                            1e-3);
        }
        sz_drive_free(drive);
    }
    sz_filters_free(filters);
}

static void frequencies_cover_any_band_evenly(void **state)
{
    (void)state;
    sz_band bands[SZ_MAX_BANDS];
    const int count = sz_third_octaves((double[]){0, 30000}, 44100, bands);
    for (int i = 0; i < count; i++)
        for (int length = 17; length < 300000; length *= 7) {
            sz_drive *drive = sz_drive_new(&bands[i], 44100, 1, length, 48);
            assert_in_range(drive->count, 1, 48);
            assert_true(drive->first + (drive->count - 1) * drive->stride <= drive->fft_size / 2);
            double weight = 0, mean_hz = 0;
            for (int k = 0; k < drive->count; k++) {
                assert_true(drive->weight[k] >= 0);
                weight += drive->weight[k];
                mean_hz += drive->weight[k] * sz_drive_hz(drive, k);
            }
            assert_near(weight, 1, 1e-5);
            assert_near(mean_hz / (bands[i].low_hz + bands[i].high_hz), 0.5, 0.002);
            sz_drive_free(drive);
        }
}

static bool always(void *context)
{
    (void)context;
    return true;
}

/* Stops at every chance, and begins again half-way with other filters, part of it from the cache.
 */
static void an_interrupted_map_ends_as_the_whole_one(void **state)
{
    (void)state;
    sz_settings *settings = test_settings(SMALL "room = { model = \"ism\"; " BOX "};");
    const sz_scene *scene = &settings->scene;
    const sz_field_view view = view_of(scene, 250, (sz_grid){{-1, 0.2, 0}, 0.1, 20, 11});
    sz_filters *first = design(scene);
    sz_field *field = begin(scene, first, &view, 50000);
    const sz_job job = {.cancelled = always};
    sz_error error;
    assert_int_equal(sz_field_coarseness(field), 0);
    while (sz_field_coarseness(field) != 4)
        assert_int_equal(sz_field_refine(field, &job, &error), SZ_CANCELLED);

    test_set(settings, "zones.a.position=(0.5, 1.2)");
    sz_filters *second = design(scene);
    assert_true(sz_field_fits(field, scene, &view));
    assert_ok(sz_field_start(field, second, &error), error);
    float *whole = map(scene, second, &view), *coarse = NULL;
    while (sz_field_refine(field, &job, &error) == SZ_CANCELLED)
        if (!coarse && sz_field_coarseness(field) == 8)
            coarse = levels_of(field);
    float *resumed = levels_of(field);
    assert_memory_equal(resumed, whole, 220 * sizeof *whole);
    require(coarse, "no coarse map came first");
    assert_near(coarse[219], whole[219], 1e-4);
    assert_near(coarse[4], (whole[0] + whole[8]) / 2, 1e-4);
    assert_near(coarse[9 * 20 + 16], (whole[8 * 20 + 16] + whole[10 * 20 + 16]) / 2, 1e-4);

    test_set(settings, "room.speed_of_sound=350");
    assert_false(sz_field_fits(field, scene, &view));
    free(whole), free(coarse), free(resumed), free(settings);
    sz_filters_free(first), sz_filters_free(second);
    sz_field_free(field);
}

static void a_measured_room_is_mapped_only_at_its_microphones(void **state)
{
    (void)state;
    sz_settings *settings = test_settings(SMALL);
    sz_scene *scene = &settings->scene;
    sz_responses *responses = sz_responses_new(6, 3, 64, 48000);
    for (int microphone = 0; microphone < 3; microphone++)
        sz_response(responses, microphone, 2)[9] = 1.0f / (1 << microphone);
    test_set(settings, "room.model=measured");
    scene->room.responses = responses;
    scene->room.normalise = false;
    sz_error error;
    assert_int_equal(sz_field_check(scene, &error), SZ_BAD_INPUT);
    assert_contains(error.text, "do not say where they stood");

    responses->microphone_position = sz_alloc(3, sizeof(sz_point));
    sz_filters *filters = sz_filters_new(2, 6, scene->taps);
    sz_filter(filters, 0, 2)[100] = 0.1f;
    const sz_field_view view = view_of(scene, 1000, (sz_grid){0});
    float *levels = map(scene, filters, &view);
    for (int microphone = 0; microphone < 3; microphone++)
        assert_near(levels[microphone], -20 - 6.0206 * microphone, 1e-3);
    free(levels), free(settings);
    sz_filters_free(filters);
    sz_responses_free(responses);
}

static void a_band_outside_the_design_is_refused(void **state)
{
    (void)state;
    sz_settings *settings = test_settings(SMALL);
    sz_band band;
    sz_error error;
    assert_ok(sz_field_band(&settings->scene, 0, 320, &band, &error), error);
    assert_near(band.nominal_hz, 315, 0);
    assert_int_equal(sz_field_band(&settings->scene, 0, 50, &band, &error), SZ_BAD_INPUT);
    assert_contains(error.text, "from 100 to 20000 Hz");
    free(settings);
}

static void assert_floor(sz_floor floor, double left, double right, double near, double far)
{
    assert_near(floor.x[0], left, 1e-9);
    assert_near(floor.x[1], right, 1e-9);
    assert_near(floor.y[0], near, 1e-9);
    assert_near(floor.y[1], far, 1e-9);
}

static void the_floor_holds_the_scene_and_stops_at_walls(void **state)
{
    (void)state;
    sz_settings *settings = test_thesis(2);
    const sz_scene *scene = &settings->scene;
    const sz_floor home = sz_floor_of(scene, automatic, automatic);
    assert_floor(home, -1.5, 1.5, -0.25, 2.5);
    assert_floor(sz_floor_of(scene, (double[]){-2, 3.1}, automatic), -2, 3.1, -0.25, 2.5);
    const sz_grid grid = sz_grid_over(home, 0, 140);
    assert_near(grid.spacing, 0.025, 1e-12);
    assert_near(sz_grid_point(&grid, grid.columns * grid.rows - 1).y, 2.5, 1e-9);

    test_set(settings, "zones.a.position=(1.4, 2.4)"); /* as far as the page drags it */
    assert_floor(sz_floor_with_zones(home, scene), -1.5, 1.5, -0.25, 2.5);
    test_set(settings, "zones.a.position=(1000, 2.41)");
    assert_floor(sz_floor_with_zones(home, scene), -1.5, 1000.25, -0.25, 2.75);
    assert_in_range(sz_grid_over(sz_floor_with_zones(home, scene), 0, 140).columns, 56, 141);
    free(settings);

    settings = test_settings(SMALL "room = { model = \"ism\"; " BOX "};");
    const double wide[] = {-9, 9};
    assert_floor(sz_floor_of(&settings->scene, wide, wide), -1.4, 1.6, -0.3, 2.2);
    free(settings);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(agrees_with_the_evaluation_in_free_field),
        cmocka_unit_test(agrees_with_the_evaluation_in_each_room_model),
        cmocka_unit_test(each_kernel_matches_a_sum_of_delayed_taps),
        cmocka_unit_test(frequencies_cover_any_band_evenly),
        cmocka_unit_test(an_interrupted_map_ends_as_the_whole_one),
        cmocka_unit_test(a_measured_room_is_mapped_only_at_its_microphones),
        cmocka_unit_test(a_band_outside_the_design_is_refused),
        cmocka_unit_test(the_floor_holds_the_scene_and_stops_at_walls),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
