/* The player and the design thread, with a thread of the test's in JACK's place. */
#include <pthread.h>

#include "engine/clock.h"
#include "engine/redesign.h"
#include "tests/support/check.h"
#include "tests/support/scenes.h"

enum {
    SPEAKERS = 4,
    MAX_PERIOD = 256
};

typedef struct {
    sz_settings *settings;
    sz_wake news;
    sz_player *player;
    sz_redesign *redesign;
    pthread_t audio;
    atomic_int period;
    atomic_bool stopping, saw_bad_sample;
} rig;

static void *play(void *argument)
{
    rig *r = argument;
    float in[MAX_PERIOD], out[SPEAKERS][MAX_PERIOD];
    for (int n = 0; n < MAX_PERIOD; n++)
        in[n] = n % 16 < 8 ? 0.1f : -0.1f;
    while (!r->stopping) {
        const int period = r->period;
        float level = 0;
        sz_gate_process(sz_player_gate(r->player), period, (const float *[]){in, in},
                        (float *[]){out[0], out[1], out[2], out[3]}, SPEAKERS);
        for (int n = 0; n < period; n++)
            level += fabsf(out[0][n]);
        r->saw_bad_sample |= !isfinite(level);
        sz_sleep(1e-4);
    }
    return NULL;
}

static void finished(void *context)
{
    sz_wake_raise(((rig *)context)->news);
}

static void set_period(rig *r, int period)
{
    r->period = period;
    sz_player_set_format(r->player, period, 48000, period % 32);
}

static int set_up(void **state)
{
    rig *r = *state = calloc(1, sizeof *r);
    sz_error error;
    require(r, "out of memory");
    r->settings = test_thesis(2);
    test_set(r->settings, "array.line.count=%d", SPEAKERS);
    test_set(r->settings, "design.taps=256");
    test_set(r->settings, "design.delay=64");
    assert_ok(sz_wake_open(&r->news, &error), error);
    r->player = sz_player_new(r->news);
    assert_ok(sz_redesign_start(r->player, finished, r, &r->redesign, &error), error);
    sz_player_set_mix(r->player, &r->settings->mix, 1);
    sz_redesign_set_scene(r->redesign, &r->settings->scene, 1);
    sz_redesign_set_rate(r->redesign, 48000);
    set_period(r, 128);
    return pthread_create(&r->audio, NULL, play, r);
}

static int tear_down(void **state)
{
    rig *r = *state;
    sz_redesign_free(r->redesign);
    r->stopping = true;
    pthread_join(r->audio, NULL);
    const bool bad = r->saw_bad_sample;
    sz_player_free(r->player);
    sz_wake_close(r->news);
    free(r->settings);
    free(r);
    return bad;
}

/* It sleeps on the news alone, so news that is never raised fails the test. */
static void wait_until_settled(rig *r, uint64_t scene, uint64_t mix)
{
    const double deadline = sz_now() + 60;
    sz_player_state player;
    for (;;) {
        sz_player_read(r->player, &player);
        require(sz_now() < deadline, "revision %d has not faded in", (int)scene);
        if (player.settled_scene >= scene && player.settled_mix >= mix)
            return;
        sz_wake_wait(r->news, deadline);
    }
}

static void the_newest_scene_plays_through_changes_of_format(void **state)
{
    rig *r = *state;
    sz_playing playing = {0};
    uint64_t revision = 1;
    for (int step = 1; step <= 200; step++) {
        r->settings->scene.zones[0].region.position.x = step / 256.0;
        r->settings->scene.array.trim[1].gain_db = step % 3;
        r->settings->scene.taps = step % 100 < 50 ? 256 : 128;
        sz_redesign_set_scene(r->redesign, &r->settings->scene, ++revision);
        sz_player_set_mix(r->player, &r->settings->mix, revision);
        if (step % 7 == 0)
            set_period(r, 16 * (1 + step % 16));
        if (step % 10 == 0)
            wait_until_settled(r, revision, revision);
        sz_player_copy_design(r->player, &playing);
    }
    sz_redesign_stop(r->redesign);
    sz_player_copy_design(r->player, &playing);
    assert_memory_equal(&playing.scene, &r->settings->scene, sizeof playing.scene);
    assert_false(sz_player_copy_design(r->player, &playing));
    sz_filters_free(playing.filters);
}

static void filters_for_another_rate_are_never_played(void **state)
{
    rig *r = *state;
    sz_player_state player;
    wait_until_settled(r, 1, 1);
    sz_player_set_format(r->player, 128, 96000, false);
    sz_player_read(r->player, &player);
    assert_false(player.sounding);
    sz_redesign_set_rate(r->redesign, 96000);
    wait_until_settled(r, 1, 1);
}

static void a_failed_design_leaves_the_old_one(void **state)
{
    rig *r = *state;
    wait_until_settled(r, 1, 1);
    r->settings->scene.delay = 1000;
    sz_redesign_set_scene(r->redesign, &r->settings->scene, 2);
    sz_redesign_state design = {0};
    for (const double deadline = sz_now() + 60; !design.failed && sz_now() < deadline;) {
        sz_wake_wait(r->news, deadline);
        sz_redesign_read(r->redesign, &design);
    }
    assert_int_equal(design.failed_revision, 2);
    assert_contains(design.error.text, "delay");
    sz_player_state player;
    sz_player_read(r->player, &player);
    assert_true(player.sounding && player.settled_scene == 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(the_newest_scene_plays_through_changes_of_format, set_up,
                                        tear_down),
        cmocka_unit_test_setup_teardown(filters_for_another_rate_are_never_played, set_up,
                                        tear_down),
        cmocka_unit_test_setup_teardown(a_failed_design_leaves_the_old_one, set_up, tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
