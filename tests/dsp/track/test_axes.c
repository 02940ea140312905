#include "dsp/track/axes.h"
#include "tests/support/check.h"

static const double half = M_SQRT1_2;

static void assert_pose(sz_head_pose pose, sz_point position, double heading)
{
    assert_near(sz_distance(pose.position, position), 0, 1e-12);
    assert_near(pose.heading, heading, 1e-9);
}

static void test_both_verticals(void **state)
{
    (void)state;
    const sz_point p = {1, 2, 3};
    const sz_axes z = {.up = SZ_UP_Z}, y = {.up = SZ_UP_Y};
    assert_pose(sz_axes_to_room(&z, p, (sz_quaternion){0, 0, half, half}), p, 90);
    /* A quarter turn about +y takes the tracker's +x to its -z, which is our +y. */
    assert_pose(sz_axes_to_room(&y, p, (sz_quaternion){0, half, 0, half}), (sz_point){1, -3, 2},
                90);
    assert_near(sz_axes_to_room(&y, p, (sz_quaternion){0, -2, 0, -2}).heading, 90, 1e-9);
    assert_near(sz_axes_to_room(&y, p, sz_axes_yaw(&y, -35)).heading, -35, 1e-9);
    assert_near(sz_axes_to_room(&z, p, sz_axes_yaw(&z, 200)).heading, -160, 1e-9);
    assert_true(isnan(sz_axes_to_room(&z, p, (sz_quaternion){0}).heading));
}

static void test_a_nod_keeps_the_heading(void **state)
{
    (void)state;
    /* A quarter turn about z, after one about y: the nose points straight down. */
    const sz_quaternion nodded = {-0.5, 0.5, 0.5, 0.5};
    assert_near(sz_axes_to_room(&(sz_axes){0}, (sz_point){0}, nodded).heading, 90, 1e-9);
}

static void test_rotation_comes_before_origin(void **state)
{
    (void)state;
    const sz_axes axes = {SZ_UP_Y, .forward = -30, .rotation = 90, .origin = {10, 20, -1}};
    assert_pose(sz_axes_to_room(&axes, (sz_point){1, 2, 3}, (sz_quaternion){.w = 1}),
                (sz_point){13, 21, 1}, 60);
}

static void test_fit(void **state)
{
    (void)state;
    const sz_point seen[] = {{1, 2, 3}, {1, 2, 1}, {0, 2.5, 1}};
    const sz_point known[] = {{13, 21, 1}, {11, 21, 1}, {11, 20, 1.5}};
    double misses[3];
    sz_error error;
    for (int count = 2; count <= 3; count++) {
        sz_axes axes = {.up = SZ_UP_Y};
        assert_ok(sz_axes_fit(&axes, seen, known, count, misses, &error), error);
        assert_pose((sz_head_pose){axes.origin, axes.rotation}, (sz_point){10, 20, -1}, 90);
        assert_near(misses[count - 1], 0, 1e-12);
    }
    sz_axes wrong = {.up = SZ_UP_Z};
    assert_ok(sz_axes_fit(&wrong, seen, known, 3, misses, &error), error);
    assert_above(misses[0], 1);
    assert_int_equal(sz_axes_fit(&wrong, seen, known, 2, misses, &error), SZ_BAD_INPUT);
    assert_contains(error.text, "marker's places");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_both_verticals),
        cmocka_unit_test(test_a_nod_keeps_the_heading),
        cmocka_unit_test(test_rotation_comes_before_origin),
        cmocka_unit_test(test_fit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
