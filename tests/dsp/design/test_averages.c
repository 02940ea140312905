/* Zones as mean covariances: against their control points, the general path, and plain draws. */
#include <stdio.h>

#include "dsp/base/blas.h"
#include "dsp/base/cpu.h"
#include "dsp/base/memory.h"
#include "dsp/base/random.h"
#include "dsp/design/vector/kernel.h"
#include "dsp/design/zones/poses.h"
#include "tests/dsp/design/designs.h"

extern const sz_lane_kernel test_eight_lanes;

#define SCENE TEST_SMALL " " TEST_ROOM " design.band=(100,1500) "

static void compare(const char *assignments, sz_designer_options a, sz_designer_options b,
                    double limit_db)
{
    sz_settings *settings = test_scene(assignments);
    sz_filters *first = test_design(settings, a, NULL), *second = test_design(settings, b, NULL);
    const double difference = test_difference_db(first, second);
    require(difference < limit_db, "%.1f dB apart with %s", difference, assignments);
    sz_filters_free(first);
    sz_filters_free(second);
    free(settings);
}

/* A table that does not fit makes the designer take the covariance of the same points. */
static void a_covariance_gives_what_its_points_give(void **state)
{
    (void)state;
    const char *cases[] = {
        SCENE "zones.a.bright_grid=3",
        SCENE "design.method=pm design.target=plane design.subarray=rses design.level=hold",
        SCENE "zones.a.bright_grid=2 design.method=acc design.target=beam",
        SCENE "zones.a.bright_grid=3 design.method=vast design.rank=2 design.target=speaker",
        SCENE "programmes=({name=\"both\";zones=(\"a\",\"b\");}) zones.a.bright_grid=5",
    };
    for (int i = 0; i < SZ_COUNT(cases); i++) {
        char assignments[512];
        snprintf(assignments, sizeof assignments, "zones.a.dark_grid=5 zones.b.dark_grid=5 %s",
                 cases[i]);
        compare(assignments, (sz_designer_options){.table_bytes = 100000}, (sz_designer_options){0},
                -100);
    }
}

static void every_kernel_agrees_with_the_general_path(void **state)
{
    (void)state;
    const sz_lane_kernel *kernels[] = {sz_lane_kernel_for(0), &test_eight_lanes,
                                       sz_lane_kernel_for(sz_cpu_flags() & ~SZ_CPU_AVX512),
                                       sz_lane_kernel_for(sz_cpu_flags())};
    const char *cases[] = {
        SCENE TEST_HEADS " design.band=(100,20000) design.level=hold tolerance.gain_db=1",
        SCENE TEST_HEADS " design.subarray=rses design.target=speakers design.fit=exact",
        TEST_SMALL " tolerance.position=0.03 design.band=(100,3000) design.method=pm",
        SCENE TEST_HEADS " programmes.a.channels=stereo programmes.b.channels=binaural",
    };
    for (int i = 0; i < SZ_COUNT(kernels); i++)
        compare(cases[i], (sz_designer_options){.kernel = kernels[i]},
                (sz_designer_options){.general_only = true}, i == 1 ? -70 : -110);
}

static void poses_have_the_tolerances_moments(void **state)
{
    (void)state;
    const char *cases[] = {TEST_HEADS, "zones.a.shape=ears tolerance.heading=12",
                           "tolerance.position=0.02"};
    for (int i = 0; i < SZ_COUNT(cases); i++)
        for (int most = 8; most <= SZ_MAX_POSES; most *= 2) {
            sz_settings *settings = test_scene(cases[i]);
            const sz_zone *zone = settings->scene.zones;
            sz_pose poses[SZ_MAX_POSES];
            assert_int_equal(sz_zone_poses(&settings->scene.room, zone, 2, most, poses), most);
            const double deviation[3] = {zone->tolerance.position, zone->tolerance.position,
                                         zone->tolerance.heading};
            for (int a = 0; a < 3; a++)
                for (int b = 0; b < 3; b++) {
                    double mean = 0, product = 0;
                    for (int p = 0; p < most; p++) {
                        const double x[3] = {poses[p].shift.x, poses[p].shift.y, poses[p].turn};
                        mean += x[a] / most;
                        product += x[a] * x[b] / most;
                    }
                    assert_near(mean, 0, 1e-12);
                    assert_near(product, a == b ? deviation[a] * deviation[a] : 0, 1e-10);
                }
            free(settings);
        }
}

enum {
    SPEAKERS = 7,
    DRAWS = 40000
};

/* The gradient of wPM's mean cost, by drawing every error anew, over the length of its first term.
 */
static double gradient_db(const sz_scene *scene, const double complex *g, double hz)
{
    const sz_tolerance *deviation = &scene->zones[0].tolerance;
    const sz_design_settings *design = &scene->programmes[0].design;
    double complex gradient[SPEAKERS], side[SPEAKERS] = {0};
    for (int l = 0; l < SPEAKERS; l++)
        gradient[l] = design->lambda.value * g[l];
    sz_random random = {11};
    for (int draw = 0; draw < DRAWS; draw++) {
        const int zone = draw % 2;
        const double kelvin =
            273.15 + sz_air_temperature(343) + deviation->temperature * sz_random_normal(&random);
        const double k = 2 * M_PI * hz / sz_speed_of_sound(kelvin - 273.15);
        sz_point at = scene->zones[zone].region.position;
        at.x += deviation->position * sz_random_normal(&random);
        at.y += deviation->position * sz_random_normal(&random);
        const double complex target =
            zone ? 0
                 : cexp(-I * (k * hypot(at.x, at.y) + 2 * M_PI * hz * scene->delay / scene->rate));
        double complex h[SPEAKERS], miss = -target;
        for (int l = 0; l < SPEAKERS; l++) {
            const double r = sz_distance(at, scene->array.position[l]);
            const double gain = sz_gain_from_db(deviation->gain_db * sz_random_normal(&random));
            const double phase = deviation->phase * M_PI / 180 * sz_random_normal(&random);
            h[l] = gain * cexp(I * (phase - k * r)) / (4 * M_PI * r);
            miss += h[l] * g[l];
        }
        const double weight = (zone ? 1 - design->xi : design->xi) * 2 / DRAWS;
        for (int l = 0; l < SPEAKERS; l++) {
            gradient[l] += weight * conj(h[l]) * miss;
            side[l] += weight * conj(h[l]) * target;
        }
    }
    double length = 0, side_length = 0;
    for (int l = 0; l < SPEAKERS; l++) {
        length += pow(cabs(gradient[l]), 2);
        side_length += pow(cabs(side[l]), 2);
    }
    return sz_db_from_energy(length / side_length);
}

static double gradient_of(const sz_settings *designed, const sz_settings *judged, double hz)
{
    sz_filters *filters = test_design(designed, (sz_designer_options){0}, NULL);
    double complex g[SPEAKERS];
    for (int l = 0; l < SPEAKERS; l++)
        g[l] = test_response(filters, 0, l, hz / 48000);
    sz_filters_free(filters);
    return gradient_db(&judged->scene, g, hz);
}

static void the_design_minimises_the_mean_cost(void **state)
{
    (void)state;
    const char *tolerances[] = {"tolerance.position=0.02", "tolerance.temperature=20",
                                "tolerance.gain_db=2", "tolerance.phase=15"};
    const char *base =
        TEST_SMALL " design.taps=2048 design.delay=1024 design.band=(100,3000) "
                   "design.lambda=0.001 design.xi=0.3 zones.a.dark_grid=1 zones.b.dark_grid=1";
    sz_settings *certain = test_scene(base);
    for (int i = 0; i < SZ_COUNT(tolerances); i++) {
        sz_settings *settings = test_scene(base);
        test_set_all(settings, tolerances[i]);
        const double own = gradient_of(settings, settings, 2000),
                     other = gradient_of(certain, settings, 2000);
        require(own < -32 && other > own + 10, "%.1f dB with %s, and %.1f without", own,
                tolerances[i], other);
        free(settings);
    }
    free(certain);
}

/* A tolerance that is next to nothing changes the route, and next to nothing else. */
static void a_broadband_method_takes_averages_too(void **state)
{
    (void)state;
    sz_settings *settings =
        test_scene("array.line.count=3 array.line.spacing=0.4 design.taps=96 design.delay=48 "
                   "design.method=vast-time design.band=(0,24000) zones.a.shape=head");
    sz_filters *points = test_design(settings, (sz_designer_options){0}, NULL);
    test_set(settings, "tolerance.gain_db=1e-6");
    sz_filters *averaged = test_design(settings, (sz_designer_options){0}, NULL);
    assert_below(test_difference_db(averaged, points), -60);
    test_set(settings, "tolerance.gain_db=4");
    sz_filters *tolerant = test_design(settings, (sz_designer_options){0}, NULL);
    assert_above(test_difference_db(tolerant, points), -20);
    sz_filters_free(points);
    sz_filters_free(averaged);
    sz_filters_free(tolerant);
    free(settings);
}

static void what_cannot_be_allowed_for_is_said(void **state)
{
    (void)state;
    const char *cases[][2] = {
        {"design.method=ds", "the method \"ds\" allows for no tolerance"},
        {"design.target=optimal", "the target \"optimal\" allows for no tolerance"},
        {"zones.b.position=(0.25,1.35)", "the head overlaps zone \"b\""},
        {"zones.a.position=(0.2,0.06)", "a head is on loudspeaker 5"},
        {"zones.a.position=(0.2,0)", "a head is on loudspeaker 5"},
    };
    for (int i = 0; i < SZ_COUNT(cases); i++) {
        sz_settings *settings = test_scene(SCENE TEST_HEADS);
        test_set_all(settings, cases[i][0]);
        sz_design_report report;
        sz_filters *filters = test_design(settings, (sz_designer_options){0}, &report);
        assert_contains(report.input[0].warning, cases[i][1]);
        for (int l = 0; l < SPEAKERS; l++)
            assert_below(cabs(test_response(filters, 0, l, 0.02)), 10);
        sz_filters_free(filters);
        free(settings);
    }
}

int main(void)
{
    sz_blas_single_thread();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_covariance_gives_what_its_points_give),
        cmocka_unit_test(every_kernel_agrees_with_the_general_path),
        cmocka_unit_test(poses_have_the_tolerances_moments),
        cmocka_unit_test(the_design_minimises_the_mean_cost),
        cmocka_unit_test(a_broadband_method_takes_averages_too),
        cmocka_unit_test(what_cannot_be_allowed_for_is_said),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
