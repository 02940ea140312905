#include "dsp/base/cpu.h"
#include "dsp/base/maths.h"
#include "dsp/base/memory.h"
#include "tests/dsp/convolve/reference.h"
#include "tests/support/check.h"

extern const sz_kernel kernel_wide;

static void check(trial setup)
{
    const double error_db = trial_error_db(&setup);
    require(error_db < -100, "%s, %d x %d x %d, period %d, %d levels, seed %d: error of %.1f dB",
            setup.kernel->name, setup.inputs, setup.outputs, setup.taps, setup.plan.period,
            setup.plan.level_count, (int)setup.seed, error_db);
}

static void check_chosen(const sz_kernel *kernel, int inputs, int outputs, int taps, int period)
{
    check((trial){kernel, inputs, outputs, taps,
                  sz_partitioning_choose(inputs, outputs, taps, period), (uint64_t)taps + period});
}

/* Every kernel that this processor runs. */
static int list_kernels(const sz_kernel **kernels)
{
    int count = 0;
    kernels[count++] = &kernel_wide;
    for (const sz_kernel *kernel = sz_kernel_best(sz_cpu_flags()); kernel;
         kernel = kernel->narrower)
        kernels[count++] = kernel;
    if (kernels[count - 1] != &sz_kernel_plain)
        kernels[count++] = &sz_kernel_plain;
    return count;
}

static void every_kernel_matches_direct_convolution_at_every_period(void **state)
{
    (void)state;
    static const int periods[] = {16, 17, 32, 64, 100, 128, 256, 441, 512, 1024, 2048, 4096, 8192};
    const sz_kernel *kernels[5];
    for (int k = list_kernels(kernels) - 1; k >= 0; k--)
        for (int p = 0; p < SZ_COUNT(periods); p++)
            check_chosen(kernels[k], 2, kernels[k]->lanes + 1, sz_max(2048, periods[p] + 9),
                         periods[p]);
}

static void random_shapes_and_plans_match_direct_convolution(void **state)
{
    (void)state;
    const sz_kernel *kernels[5];
    const int kernel_count = list_kernels(kernels);
    for (uint64_t seed = 1; seed <= 60; seed++) {
        sz_random random = {seed};
        int periods[SZ_MAX_LEVELS] = {1};
        const int count = 1 + sz_random_index(&random, SZ_MAX_LEVELS);
        for (int level = 1; level < count; level++)
            periods[level] = periods[level - 1] + 1 + sz_random_index(&random, 3 * level);
        const int period = 16 + sz_random_index(&random, 50);
        const int taps = 16 + sz_random_index(&random, 4 * period * periods[count - 1]);
        const int inputs = 1 + sz_random_index(&random, SZ_MAX_ZONES);
        check((trial){kernels[seed % kernel_count], inputs, 1 + sz_random_index(&random, 40), taps,
                      sz_partitioning_with(taps, period, periods, count), seed});
    }
}

static void long_filters_and_large_arrays_match_direct_convolution(void **state)
{
    (void)state;
    const sz_kernel *best = sz_kernel_best(sz_cpu_flags());
    check_chosen(best, 2, 39, 2048, 128);
    check_chosen(best, 2, 39, 2048, 64);
    check_chosen(best, 4, 64, 4096, 128);
    check_chosen(best, 2, 9, 16384, 128);
    check_chosen(best, 2, 5, 48000, 16);
    check_chosen(best, 1, 2, SZ_MAX_TAPS, 100);
    check_chosen(&sz_kernel_plain, SZ_MAX_ZONES, SZ_MAX_SPEAKERS, 16, 32);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kernel_matches_direct_convolution_at_every_period),
        cmocka_unit_test(random_shapes_and_plans_match_direct_convolution),
        cmocka_unit_test(long_filters_and_large_arrays_match_direct_convolution),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
