/* New filters that make a programme much louder. The inputs are steady, so an output is a gain. */
#include "dsp/base/maths.h"
#include "dsp/base/memory.h"
#include "tests/engine/audio/player.h"
#include "tests/support/check.h"

enum {
    TAPS = 3000,
    DELAY = 2000, /* in the last of several levels */
    PERIOD = 64,
    MS = RATE / 1000,
    START = 3200
};

static const sz_mix usual = {.ceiling_db = 100, .fade_ms = 20};

/* Programme n plays on output n alone. */
static void set_levels(player *play, double first_db, double second_db)
{
    sz_filters *filters = sz_filters_new(2, 2, TAPS);
    require(filters, "out of memory");
    sz_filter(filters, 0, 0)[DELAY] = (float)sz_gain_from_db(first_db);
    sz_filter(filters, 1, 1)[DELAY] = (float)sz_gain_from_db(second_db);
    sz_path_set_filters(play->path, filters, play->played + 1);
    sz_filters_free(filters);
}

static player start(sz_mix mix, int seconds)
{
    player play = player_new(2, 2, TAPS, PERIOD, seconds * RATE, mix);
    for (int n = 0; n < 2 * play.frames; n++)
        play.input[n] = 1;
    sz_path_skip_fade_in(play.path);
    set_levels(&play, 0, 0);
    play_to(&play, START);
    return play;
}

static double db_at(const player *play, int output, int ms)
{
    return 20 * log10((double)output_of(play, output)[START + ms * MS]);
}

static unsigned rises(const player *play)
{
    sz_meters meters;
    sz_path_meters(play->path, &meters);
    assert_int_equal(meters.rises[1], 0);
    return meters.rises[0];
}

/* The most that the first output rises within so long. */
static double steepest_db(const player *play, int ms)
{
    double most = 0;
    for (int n = START; n + ms * MS < play->played; n++)
        most = fmax(most, play->output[n + ms * MS] / play->output[n]);
    return 20 * log10(most);
}

static void a_jump_rises_evenly_for_a_second_and_holds_no_other_programme_back(void **state)
{
    (void)state;
    player play = start(usual, 2);
    set_levels(&play, 25, 6);
    play_to(&play, START + RATE);
    assert_int_equal(sz_path_settled_filters(play.path), 1);
    play_to(&play, play.frames);
    assert_int_equal(sz_path_settled_filters(play.path), START + 1);
    for (int ms = 0; ms < 1500; ms++) {
        const double risen_s = (double)(ms * MS - DELAY - sz_path_latency(play.path)) / RATE;
        assert_near(db_at(&play, 0, ms), 25 * fmin(fmax(risen_s, 0), 1), 0.01);
    }
    assert_near(db_at(&play, 1, 22), 6, 1e-4);
    sz_meters meters;
    sz_path_meters(play.path, &meters);
    assert_int_equal(rises(&play), 1);
    assert_near(meters.rise_db[0], 25, 1e-3);
    player_free(&play);
}

static void steps_of_10_db_or_less_and_falls_are_not_slowed(void **state)
{
    (void)state;
    const double levels[] = {10, 19, -30};
    player play = start(usual, 4);
    for (int step = 0; step < SZ_COUNT(levels); step++) {
        set_levels(&play, levels[step], 0);
        play_to(&play, START + (step + 1) * 1200 * MS);
        assert_near(db_at(&play, 0, step * 1200 + 22), levels[step], 1e-3);
    }
    assert_int_equal(rises(&play), 0);
    player_free(&play);
}

static void small_steps_in_quick_succession_add_up(void **state)
{
    (void)state;
    const double steps_db[] = {0.5, 3, 8};
    for (int row = 0; row < SZ_COUNT(steps_db); row++) {
        player play = start(usual, 3);
        for (int step = 1; step * steps_db[row] <= 24; step++) {
            set_levels(&play, step * steps_db[row], 0);
            play_to(&play, play.played + 22 * MS);
        }
        play_to(&play, play.frames);
        assert_below(steepest_db(&play, 500), 10 + 16 / 2.0);
        assert_below(db_at(&play, 0, 1000), 23.5);
        assert_near(db_at(&play, 0, 2500), 24, 1e-3);
        assert_int_equal(rises(&play), 1);
        player_free(&play);
    }
}

static void swaps_during_a_rise_neither_hurry_it_nor_prolong_it_nor_wait(void **state)
{
    (void)state;
    player play = start(usual, 2);
    for (int step = 0; step < 40; step++) {
        set_levels(&play, 25 + 0.3 * (step % 3), step % 2);
        play_to(&play, START + (step + 1) * 40 * MS);
        assert_near(db_at(&play, 1, step * 40 + 22), step % 2, 1e-4);
    }
    assert_below(steepest_db(&play, 100), 3.2);
    assert_near(db_at(&play, 0, 1150), 25.3, 0.31);
    assert_int_equal(rises(&play), 1);
    player_free(&play);
}

static void going_back_or_muting_during_a_rise_takes_one_fade(void **state)
{
    (void)state;
    for (int mute = 0; mute < 2; mute++) {
        player play = start(usual, 1);
        sz_mix muted = usual;
        muted.master.mute = true;
        set_levels(&play, 25, 0);
        play_to(&play, START + 400 * MS);
        if (mute)
            sz_path_set_mix(play.path, &muted, 1);
        else
            set_levels(&play, 0, 0);
        play_to(&play, START + 424 * MS);
        assert_int_equal(sz_path_settled_mix(play.path), mute);
        play_to(&play, play.frames);
        assert_below(peak_of(&play, 0, play.frames), sz_gain_from_db(10));
        /* What the filters still hold came in lower, by as much as it has risen since. */
        for (int n = START + 422 * MS; n < play.frames; n++)
            assert_near(play.output[n], !mute, mute ? 0 : n < START + 470 * MS ? 0.12 : 1e-5);
        player_free(&play);
    }
}

static void a_longer_fade_makes_a_longer_rise_and_silence_is_risen_from(void **state)
{
    (void)state;
    player play = start((sz_mix){.ceiling_db = 100, .fade_ms = 2000}, 3);
    set_levels(&play, 20, 0);
    play_to(&play, play.frames);
    assert_near(steepest_db(&play, 1000), 10, 0.01);
    player_free(&play);

    play = start(usual, 2);
    set_levels(&play, -INFINITY, 0);
    play_to(&play, START + 100 * MS);
    set_levels(&play, 0, 0);
    play_to(&play, play.frames);
    assert_below(db_at(&play, 0, 600), -30);
    assert_near(db_at(&play, 0, 1200), 0, 1e-4);
    player_free(&play);
}

static void a_programmes_two_inputs_keep_their_balance_through_a_rise(void **state)
{
    (void)state;
    player play = start(usual, 2);
    sz_path_free(play.path);
    play.played = 0;
    play.shape.right_channels = 1U << 1;
    sz_error error;
    assert_ok(sz_path_new(&play.shape, &usual, &play.path, &error), error);
    set_levels(&play, 0, 0);
    play_to(&play, START);
    set_levels(&play, 30, 6);
    play_to(&play, play.frames);
    assert_below(db_at(&play, 0, 200), 10);
    for (int ms = 200; ms < 1400; ms += 100)
        assert_near(db_at(&play, 0, ms) - db_at(&play, 1, ms), 24, 0.01);
    assert_near(db_at(&play, 0, 1400), 30, 1e-4);
    player_free(&play);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_jump_rises_evenly_for_a_second_and_holds_no_other_programme_back),
        cmocka_unit_test(steps_of_10_db_or_less_and_falls_are_not_slowed),
        cmocka_unit_test(small_steps_in_quick_succession_add_up),
        cmocka_unit_test(swaps_during_a_rise_neither_hurry_it_nor_prolong_it_nor_wait),
        cmocka_unit_test(going_back_or_muting_during_a_rise_takes_one_fade),
        cmocka_unit_test(a_longer_fade_makes_a_longer_rise_and_silence_is_risen_from),
        cmocka_unit_test(a_programmes_two_inputs_keep_their_balance_through_a_rise),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
