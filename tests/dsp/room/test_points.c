#include "dsp/room/points.h"
#include "tests/dsp/room/rooms.h"
#include "tests/support/check.h"

static void assert_at(sz_point point, double x, double y, double z)
{
    assert_near(sz_distance(point, (sz_point){x, y, z}), 0, 1e-12);
}

static void grids_are_centred_on_the_zone(void **state)
{
    (void)state;
    sz_settings *settings = test_thesis(2);
    const sz_region *region = &settings->scene.zones[0].region;
    sz_point points[SZ_MAX_POINTS];
    assert_int_equal(sz_region_points(region, SZ_BRIGHT, points), 1);
    assert_at(points[0], 0.25, 1.5, 0);
    assert_int_equal(sz_region_points(region, SZ_DARK, points), 9);
    assert_at(points[0], 0.2, 1.45, 0);
    assert_at(points[8], 0.3, 1.55, 0);
    for (int role = SZ_BRIGHT; role <= SZ_DARK; role++) {
        assert_int_equal(sz_region_midpoints(region, role, points), 4);
        assert_at(points[0], 0.225, 1.475, 0);
        assert_at(points[3], 0.275, 1.525, 0);
    }
    test_set(settings, "zones.a.dark_grid=16");
    assert_int_equal(sz_region_midpoints(region, SZ_DARK, points), 15 * 15);
    free(settings);
}

static void the_left_ear_is_first(void **state)
{
    (void)state;
    const sz_region facing_the_array = {
        .position = {0, 2, 1}, .shape = SZ_SHAPE_EARS, .ear_distance = 0.2, .heading = -90};
    sz_point points[SZ_MAX_POINTS];
    assert_int_equal(sz_region_points(&facing_the_array, SZ_DARK, points), 2);
    assert_at(points[0], 0.1, 2, 1);
    assert_at(points[1], -0.1, 2, 1);
    assert_int_equal(sz_region_midpoints(&facing_the_array, SZ_DARK, points), 1);
    assert_at(points[0], 0, 2, 1);
}

static void discs_hold_the_lattice_points_of_gauss_s_circle(void **state)
{
    (void)state;
    static const int counts[] = {5, 13, 29, 49, 81, 113, 149, 197, 253};
    sz_point points[SZ_MAX_POINTS];
    for (int steps = 1; steps <= 9; steps++) {
        const sz_region disc = {
            .shape = SZ_SHAPE_DISC, .radius = steps / 20.0, .grid_spacing = 0.05};
        assert_int_equal(sz_region_points(&disc, SZ_BRIGHT, points), counts[steps - 1]);
        assert_in_range(sz_region_midpoints(&disc, SZ_BRIGHT, points), 1, counts[steps - 1]);
    }
}

static void assert_refused(const sz_settings *settings, const char *cause)
{
    sz_error error;
    assert_int_equal(
        sz_room_check_region(&settings->scene.room, &settings->scene.zones[0].region, &error),
        SZ_BAD_INPUT);
    assert_contains(error.text, cause);
}

static void too_many_points_or_none_are_refused(void **state)
{
    (void)state;
    sz_settings *settings = test_thesis(1);
    test_set(settings, "zones.a.shape=disc");
    test_set(settings, "zones.a.radius=10");
    test_set(settings, "zones.a.grid_spacing=0.001");
    assert_refused(settings, "limit of 256");
    test_set(settings, "zones.a.shape=points");
    assert_refused(settings, "no control points");
    free(settings);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(grids_are_centred_on_the_zone),
        cmocka_unit_test(the_left_ear_is_first),
        cmocka_unit_test(discs_hold_the_lattice_points_of_gauss_s_circle),
        cmocka_unit_test(too_many_points_or_none_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
