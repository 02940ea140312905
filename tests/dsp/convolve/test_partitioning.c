#include "dsp/base/cpu.h"
#include "dsp/base/memory.h"
#include "dsp/convolve/convolver.h"
#include "tests/dsp/convolve/reference.h"
#include "tests/support/check.h"

static void plans_cover_every_tap_in_time(void **state)
{
    (void)state;
    sz_random random = {3};
    for (int turn = 0; turn < 2000; turn++) {
        const int taps = (int)exp2(sz_random_uniform(&random, 0, 17));
        const int period = (int)exp2(sz_random_uniform(&random, 4, 13));
        const sz_partitioning plan =
            sz_partitioning_choose(1 + turn % 8, 1 + turn % 256, taps, period);
        int covered = 0;
        assert_in_range(plan.level_count, 1, SZ_MAX_LEVELS);
        for (int index = 0; index < plan.level_count; index++) {
            const sz_level_shape *level = &plan.level[index];
            assert_int_equal(level->first_tap, covered);
            assert_int_equal(level->first_tap, 2 * (level->hop - period));
            assert_in_range(level->end_tap - covered, (level->partitions - 1) * level->hop + 1,
                            level->partitions * level->hop);
            assert_true(level->bins >= level->hop);
            covered = level->end_tap;
        }
        assert_int_equal(covered, taps);
        assert_in_range(sz_partitioning_swap_wait(&plan, 1 + turn, 48000) * period, 0, 8191);
    }
}

static void the_usual_scene_swaps_at_once_and_long_filters_get_long_partitions(void **state)
{
    (void)state;
    const sz_partitioning usual = sz_partitioning_choose(2, 39, 2048, 128),
                          room = sz_partitioning_choose(2, 39, 49152, 128);
    assert_int_equal(sz_partitioning_swap_wait(&usual, 2 * 39, 48000), 0);
    assert_int_equal(sz_partitioning_swap_wait(&room, 2 * 39, 48000), 2);
    assert_int_equal(room.level[room.level_count - 1].hop, 4096);
}

static void the_last_group_takes_the_narrowest_kernel_that_fits(void **state)
{
    (void)state;
    const sz_kernel eight = {.lanes = 8, .narrower = &sz_kernel_plain};
    const sz_kernel sixteen = {.lanes = 16, .narrower = &eight};
    const int widths[][2] = {{1, 4}, {8, 8}, {9, 16}, {18, 20}, {39, 40}, {256, 256}};
    for (int row = 0; row < SZ_COUNT(widths); row++) {
        sz_groups groups;
        sz_groups_init(&groups, &sixteen, widths[row][0]);
        assert_int_equal(groups.width, widths[row][1]);
    }
}

/* --- Work is counted, never timed: the plain kernel, with a tally of its products. --- */

static long products_done;

static void count_products(const sz_leaf *leaf, const sz_products *products)
{
    const int partitions = products->sum == SZ_SUM_FROM_CARRY  ? 1
                           : products->sum == SZ_SUM_AND_CARRY ? 2 * products->partitions - 1
                                                               : products->partitions;
    products_done += (long)leaf->size * partitions * __builtin_popcount(products->inputs);
    sz_kernel_plain.convolve_leaf(leaf, products);
}

typedef struct {
    int taps, period;
    int sounding, speakers_on; /* of 2 inputs and 16 outputs */
    bool swapping;
    int swap_wait;
} load;

typedef struct {
    double mean, most;
} tally;

static tally count_work(load work)
{
    sz_kernel kernel = sz_kernel_plain;
    kernel.convolve_leaf = count_products;
    const trial setup = {
        &kernel, 2, 16, work.taps, sz_partitioning_choose(2, 39, work.taps, work.period), 1};
    stage *on = stage_new(&setup);
    sz_filters *filters = sz_filters_new(2, 16, work.taps);
    require(filters, "out of memory");
    for (int output = work.speakers_on; output < 16; output++)
        filters->on[0][output] = filters->on[1][output] = false;
    sz_bank_load(&on->banks[0], &on->matrix, filters, on->work);
    sz_convolver_swap(&on->convolver, &on->banks[0], 0);
    on->convolver.swap_wait = work.swap_wait;

    const float silence[128] = {0};
    const float *inputs[] = {work.sounding > 0 ? on->gains : silence,
                             work.sounding > 1 ? on->gains : silence};
    const int periods = 16384 / work.period;
    tally result = {0};
    for (int index = -periods / 2; index < periods; index++) {
        if (work.swapping && !sz_convolver_swapping(&on->convolver))
            sz_convolver_swap(&on->convolver, &on->banks[0], 960);
        products_done = 0;
        sz_convolver_run(&on->convolver, inputs, on->gains);
        if (index >= 0) {
            result.mean += (double)products_done / periods;
            result.most = fmax(result.most, (double)products_done);
        }
    }
    sz_filters_free(filters);
    free(on);
    return result;
}

static void no_period_has_much_more_than_its_share(void **state)
{
    (void)state;
    const int shapes[][2] = {{2048, 128}, {2048, 64}, {16384, 128}, {49152, 128}, {20000, 100}};
    for (int row = 0; row < SZ_COUNT(shapes); row++) {
        const tally steady = count_work((load){shapes[row][0], shapes[row][1], 2, 16, false, 0});
        const tally swapping =
            count_work((load){shapes[row][0], shapes[row][1], 2, 16, true, 8192});
        assert_below(steady.most / steady.mean, 1.5);
        assert_below(swapping.mean / steady.mean, 2.1);
        assert_below(swapping.most / steady.mean, 3);
    }
}

/* At worst two blocks of the longest partitions are to do in four periods. The first also makes
 * its carries, so that is 2.5 / 4 of a bank in each, and the other levels come on top. */
static void catching_up_is_spread_over_the_wait(void **state)
{
    (void)state;
    const double whole_bank = 2.0 * 49152 * 16 / sz_kernel_plain.lanes;
    assert_below(count_work((load){49152, 128, 2, 16, true, 2}).most / whole_bank, 0.9);
    assert_above(count_work((load){49152, 128, 2, 16, true, 0}).most / whole_bank, 1.5);
}

static void silent_inputs_and_loudspeakers_that_are_off_cost_nothing(void **state)
{
    (void)state;
    const double whole = count_work((load){2048, 64, 2, 16, false, 0}).mean;
    assert_near(count_work((load){2048, 64, 1, 16, false, 0}).mean / whole, 0.5, 1e-9);
    assert_near(count_work((load){2048, 64, 0, 16, false, 0}).mean, 0, 0);
    assert_near(count_work((load){2048, 64, 2, 4, false, 0}).mean / whole, 0.25, 1e-9);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(plans_cover_every_tap_in_time),
        cmocka_unit_test(the_usual_scene_swaps_at_once_and_long_filters_get_long_partitions),
        cmocka_unit_test(the_last_group_takes_the_narrowest_kernel_that_fits),
        cmocka_unit_test(no_period_has_much_more_than_its_share),
        cmocka_unit_test(catching_up_is_spread_over_the_wait),
        cmocka_unit_test(silent_inputs_and_loudspeakers_that_are_off_cost_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
