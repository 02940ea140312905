/* Every vector kernel against the general path through LAPACK. */
#include "dsp/base/blas.h"
#include "dsp/base/cpu.h"
#include "dsp/base/memory.h"
#include "dsp/design/vector/kernel.h"
#include "tests/dsp/design/designs.h"

extern const sz_lane_kernel test_eight_lanes;

static void compare(const char *assignments, double limit_db)
{
    sz_settings *settings = test_scene(assignments);
    sz_filters *expected = test_design(settings, (sz_designer_options){.general_only = true}, NULL);
    const sz_lane_kernel *kernels[] = {sz_lane_kernel_for(0), &test_eight_lanes,
                                       sz_lane_kernel_for(sz_cpu_flags() & ~SZ_CPU_AVX512),
                                       sz_lane_kernel_for(sz_cpu_flags())};
    for (int i = 0; i < SZ_COUNT(kernels); i++) {
        if (i > 0 && kernels[i] == kernels[i - 1])
            continue;
        sz_filters *filters =
            test_design(settings, (sz_designer_options){.kernel = kernels[i]}, NULL);
        const double difference = test_difference_db(filters, expected);
        require(difference < limit_db, "%s is %.1f dB from LAPACK with %s", kernels[i]->name,
                difference, assignments);
        sz_filters_free(filters);
    }
    sz_filters_free(expected);
    free(settings);
}

static void fewer_points_than_loudspeakers(void **state)
{
    (void)state;
    compare("", -130);
    compare("room.speed_of_sound=320 design.band=(300,3000)", -130);
    compare("zones.a.bright_grid=2 zones.a.dark_grid=2 design.subarray=rses design.band=(300,3000)",
            -130);
}

static void more_points_than_loudspeakers(void **state)
{
    (void)state;
    compare(TEST_SMALL " zones.a.bright_grid=2", -130);
    compare(TEST_SMALL " array.off=[2] design.band=(0,30000)", -130);
    compare(TEST_SMALL " array.line.count=1", -130);
}

static void other_costs_and_targets(void **state)
{
    (void)state;
    compare(TEST_SMALL " design.method=pm design.target=plane zones.b.bright_grid=2", -130);
    compare(TEST_SMALL " design.target=speakers design.subarray=rsms", -130);
    compare(TEST_SMALL " design.lambda=((200,0.1),(5000,0.001)) design.level=hold design.xi=1",
            -130);
}

/* The two searches may stop at different places within their tolerance. */
static void automatic_lambda(void **state)
{
    (void)state;
    compare("design.lambda=auto design.xi=0.1 design.band=(100,4000)", -80);
    compare(TEST_SMALL " design.lambda=auto design.level=hold design.max_gain_db=6", -80);
}

static void tabulated_rooms(void **state)
{
    (void)state;
    compare(TEST_SMALL " " TEST_ROOM " zones.a.dark_grid=2 design.subarray=rses", -130);
    compare(TEST_SMALL " room.model=piston design.target=speaker design.band=(100,5000)", -130);
}

static void flags_choose_the_kernel(void **state)
{
    (void)state;
    assert_string_equal(sz_lane_kernel_for(0)->name, "plain");
#if defined(__x86_64__)
    assert_string_equal(sz_lane_kernel_for(SZ_CPU_AVX2)->name, "avx2");
    assert_string_equal(sz_lane_kernel_for(SZ_CPU_AVX2 | SZ_CPU_AVX512)->name, "avx512");
#endif
}

int main(void)
{
    sz_blas_single_thread();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fewer_points_than_loudspeakers),
        cmocka_unit_test(more_points_than_loudspeakers),
        cmocka_unit_test(other_costs_and_targets),
        cmocka_unit_test(automatic_lambda),
        cmocka_unit_test(tabulated_rooms),
        cmocka_unit_test(flags_choose_the_kernel),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
