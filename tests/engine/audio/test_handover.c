/* Filters, gains and meters cross between four threads at once. Run it under ThreadSanitizer too.
 */
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

#include "dsp/base/memory.h"
#include "tests/engine/audio/player.h"
#include "tests/support/check.h"

enum {
    OUTPUTS = 9,
    TAPS = 400, /* more than one level, at this period */
    PERIOD = 16,
    SWAPS = 100, /* that must settle */
};

typedef struct {
    sz_path *path;
    sz_filters *filters;
    atomic_bool stop;
    atomic_bool wrong;
} shared;

/* Whatever the serial, the taps of one output add up to 1 / (output + 1). So a steady input comes
 * out steady, unless a bank is played half written or a fade mixes levels of different banks. */
static void *write_filters(void *argument)
{
    shared *all = argument;
    for (uint64_t serial = 1; !atomic_load(&all->stop); serial++) {
        for (int output = 0; output < OUTPUTS; output++) {
            float *taps = sz_filter(all->filters, 0, output);
            taps[(serial - 1) * 37 % TAPS] = 0;
            taps[serial * 37 % TAPS] = 1 / (float)(output + 1);
        }
        sz_path_set_filters(all->path, all->filters, serial);
        if (serial % 4 == 0)
            sched_yield();
    }
    return NULL;
}

/* Each differs from the one before, in ways that leave this signal alone. */
static void *write_gains(void *argument)
{
    shared *all = argument;
    for (uint64_t serial = 1; !atomic_load(&all->stop); serial++) {
        sz_mix mix = {.fade_ms = 0.2 + (double)(serial % 3), .ceiling_db = -(double)(serial % 2)};
        sz_path_set_mix(all->path, &mix, serial);
        sched_yield();
    }
    return NULL;
}

static void *watch(void *argument)
{
    shared *all = argument;
    for (uint64_t filters = 0, mix = 0; !atomic_load(&all->stop); sched_yield()) {
        sz_meters meters;
        sz_path_meters(all->path, &meters);
        const uint64_t new_filters = sz_path_settled_filters(all->path);
        const uint64_t new_mix = sz_path_settled_mix(all->path);
        if (new_filters < filters || new_mix < mix || !(meters.output[0] < 0.51))
            atomic_store(&all->wrong, true);
        filters = new_filters;
        mix = new_mix;
    }
    return NULL;
}

static void banks_swap_whole_however_the_threads_interleave(void **state)
{
    (void)state;
    player play = player_new(1, OUTPUTS, TAPS, PERIOD, 16 * PERIOD, (sz_mix){.fade_ms = 1});
    shared all = {.path = play.path, .filters = sz_filters_new(1, OUTPUTS, TAPS)};
    require(all.filters, "out of memory");
    for (int n = 0; n < play.frames; n++)
        play.input[n] = 0.5F;
    sz_path_skip_fade_in(play.path);
    set_flat_filters(&play, 1, 0);
    for (int round = 0; round < 4; round++, play.played = 0)
        play_to(&play, play.frames);

    void *(*const jobs[])(void *) = {write_filters, write_gains, watch};
    pthread_t threads[SZ_COUNT(jobs)];
    for (int index = 0; index < SZ_COUNT(jobs); index++)
        assert_int_equal(pthread_create(&threads[index], NULL, jobs[index], &all), 0);
    double worst = 0;
    uint64_t settled = 0;
    for (int swaps = 0; swaps < SWAPS || !sz_path_settled_mix(play.path); play.played = 0) {
        play_to(&play, play.frames);
        for (int n = 0; n < OUTPUTS * play.frames; n++) {
            const int output = n / play.frames;
            worst = fmax(worst, fabs(play.output[n] - 0.5 / (output + 1)));
        }
        if (sz_path_settled_filters(play.path) == settled)
            sched_yield();
        else
            swaps++;
        settled = sz_path_settled_filters(play.path);
    }
    atomic_store(&all.stop, true);
    for (int index = 0; index < SZ_COUNT(jobs); index++)
        pthread_join(threads[index], NULL);
    assert_below(worst, 2e-6);
    assert_false(atomic_load(&all.wrong));
    sz_filters_free(all.filters);
    player_free(&play);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(banks_swap_whole_however_the_threads_interleave),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
