/* The sphere that the figures at the ears rest on, against what does not use its series. */
#include <lapacke.h>

#include "dsp/base/blas.h"
#include "dsp/base/maths.h"
#include "dsp/base/memory.h"
#include "dsp/room/sphere.h"
#include "tests/support/check.h"

static double level_db(double ka, double nearness, double cosine)
{
    return 20 * log10(cabs(sz_sphere_at(ka, nearness, cosine)));
}

static void it_meets_its_limits(void **state)
{
    (void)state;
    for (int cosine = -1; cosine <= 1; cosine++)
        assert_near(level_db(0.01, 0, cosine), 0, 0.01);
    assert_near(level_db(60, 0, 1), 6.02, 0.05);
    /* At low frequencies an ear leads the centre by 3a/2c, and at high ones by a/c. */
    assert_near(carg(sz_sphere_at(0.01, 0, 1)) / 0.01, 1.5, 0.001);
    assert_near(carg(sz_sphere_at(60, 0, 1) * cexp(-60 * I)), 0, 0.03);
    /* The bright spot opposite the source. */
    assert_above(level_db(20, 0, -1), level_db(20, 0, cos(170 * M_PI / 180)) + 6);
    /* With no waves, the series for a near source has a closed form. */
    const double near = 0.5;
    assert_near(cabs(sz_sphere_at(1e-4, near, 1)), 2 / (1 - near) + log(1 - near) / near, 1e-3);
}

enum {
    INNER = 200,
    SURFACE = 500,
};

static sz_point on_unit_sphere(int index, int count)
{
    const double z = 1 - (2 * index + 1.0) / count, angle = index * M_PI * (3 - sqrt(5));
    return (sz_point){sqrt(1 - z * z) * cos(angle), sqrt(1 - z * z) * sin(angle), z};
}

static sz_point inner_source(int index)
{
    const sz_point p = on_unit_sphere(index, INNER);
    return (sz_point){0.4 * p.x, 0.4 * p.y, 0.4 * p.z};
}

static double complex pressure(double k, sz_point source, sz_point at)
{
    const double r = sz_distance(source, at);
    return cexp(-I * k * r) / r;
}

static double complex outward_gradient(double k, sz_point source, sz_point at)
{
    const double r = sz_distance(source, at);
    return -(I * k + 1 / r) * pressure(k, source, at) * sz_dot(sz_subtract(at, source), at) / r;
}

/* Point sources inside the sphere are fitted so that no air crosses its surface. */
static void assert_boundary_fit(double ka, double distance)
{
    const sz_point source = {distance, 0, 0};
    double complex *matrix = sz_alloc(SURFACE, (INNER + 1) * sizeof *matrix), strength[SURFACE];
    require(matrix, "out of memory");
    for (int m = 0; m < SURFACE; m++) {
        strength[m] = -outward_gradient(ka, source, on_unit_sphere(m, SURFACE));
        for (int s = 0; s < INNER; s++)
            matrix[s * SURFACE + m] =
                outward_gradient(ka, inner_source(s), on_unit_sphere(m, SURFACE));
    }
    assert_int_equal(
        LAPACKE_zgels(LAPACK_COL_MAJOR, 'N', SURFACE, INNER, 1, matrix, SURFACE, strength, SURFACE),
        0);
    free(matrix);
    for (int degrees = 0; degrees <= 180; degrees += 15) {
        const sz_point ear = {cos(degrees * M_PI / 180), sin(degrees * M_PI / 180), 0};
        double complex fitted = pressure(ka, source, ear);
        for (int s = 0; s < INNER; s++)
            fitted += strength[s] * pressure(ka, inner_source(s), ear);
        fitted /= pressure(ka, source, (sz_point){0});
        assert_below(cabs(sz_sphere_at(ka, 1 / distance, ear.x) - fitted), 0.003);
    }
}

static void it_equals_a_boundary_fit_with_point_sources(void **state)
{
    (void)state;
    const double ka[] = {0.5, 2, 6.4}; /* up to 4 kHz for a head */
    for (int i = 0; i < SZ_COUNT(ka); i++) {
        assert_boundary_fit(ka[i], 3);
        assert_boundary_fit(ka[i], 17);
    }
}

int main(void)
{
    sz_blas_single_thread();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_meets_its_limits),
        cmocka_unit_test(it_equals_a_boundary_fit_with_point_sources),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
