/* What a path plays, and what it reports, while all is well. */
#include "dsp/base/maths.h"
#include "dsp/base/memory.h"
#include "tests/dsp/convolve/reference.h"
#include "tests/engine/audio/player.h"
#include "tests/support/check.h"

static const sz_mix usual = {.ceiling_db = -1, .fade_ms = 10};

enum {
    FADE = 480,
    LATENCY = 32
};

static void the_output_is_the_convolution_with_its_gains_and_the_stated_latency(void **state)
{
    (void)state;
    const int periods[] = {16, 37, 128, 1000, 8192};
    for (int row = 0; row < SZ_COUNT(periods); row++) {
        sz_mix mix = usual;
        mix.master.gain_db = -3;
        mix.programme[1].gain_db = -12;
        sz_random random = {row};
        player play = player_new(2, 5, 777, periods[row], 3000, mix);
        sz_filters *filters = random_filters(&random, 2, 5, 777);
        fill_noise(&play, 0.2);
        sz_path_skip_fade_in(play.path);
        sz_path_set_filters(play.path, filters, 1);
        play_to(&play, play.frames);

        assert_int_equal(sz_path_latency(play.path), LATENCY);
        assert_near(peak_of(&play, 0, LATENCY), 0, 0);
        for (int n = 0; n < play.frames; n++)
            play.input[play.frames + n] *= (float)sz_gain_from_db(-12);
        for (int n = 0; n < play.frames - LATENCY; n++)
            assert_near(output_of(&play, n % 5)[n + LATENCY],
                        sz_gain_from_db(-3) *
                            direct_sample(filters, play.input, play.frames, n % 5, n),
                        3e-7);
        sz_filters_free(filters);
        player_free(&play);
    }
}

static void it_is_silent_until_its_first_filters_which_fade_in(void **state)
{
    (void)state;
    player play = player_new(1, 1, 16, 64, 2048, usual);
    for (int n = 0; n < play.frames; n++)
        play.input[n] = 0.5F;
    play_to(&play, 1024);
    assert_int_equal(sz_path_settled_filters(play.path), 0);
    set_flat_filters(&play, 1, 7);
    play_to(&play, play.frames);
    assert_near(peak_of(&play, 0, 1024 + LATENCY), 0, 0);
    for (int n = 1024; n < play.frames - LATENCY; n++)
        assert_near(play.output[n + LATENCY], 0.5 * fade_share(n, 1024, FADE), 1e-6);
    assert_int_equal(sz_path_settled_filters(play.path), 7);
    player_free(&play);
}

static void a_swap_is_settled_in_the_very_period_that_ends_its_fade(void **state)
{
    (void)state;
    const int shapes[][2] = {{2048, 128}, {2048, 16}, {12000, 100}, {49152, 128}};
    for (int row = 0; row < SZ_COUNT(shapes); row++) {
        const int taps = shapes[row][0], period = shapes[row][1];
        player play = player_new(2, 39, taps, period, 3000, usual);
        for (int n = 0; n < play.frames; n++)
            play.input[n] = 0.5F;
        sz_path_skip_fade_in(play.path);
        set_flat_filters(&play, 1, 1);
        play_to(&play, 1000);
        const int asked = play.played;
        set_flat_filters(&play, 0.25F, 2); /* never heard: the newest wins */
        set_flat_filters(&play, -1, 3);
        while (sz_path_settled_filters(play.path) == 1 && play.played < play.frames)
            play_to(&play, play.played + 1);
        assert_int_equal(sz_path_settled_filters(play.path), 3);

        const int start = play.played - (FADE + LATENCY + period - 1) / period * period;
        assert_in_range(start - asked, 0, sz_path_swap_wait(play.path));
        assert_below(sz_path_swap_wait(play.path) + period, 0.01 * RATE);
        for (int n = 0; n < play.played - LATENCY; n++)
            assert_near(play.output[n + LATENCY], 0.5 - fade_share(n, start, FADE), 2e-6);
        player_free(&play);
    }
}

static void a_tone_stays_clean_while_the_filters_jump_20_times_a_second(void **state)
{
    (void)state;
    const int shapes[][2] = {{2048, 128}, {8192, 32}};
    for (int row = 0; row < SZ_COUNT(shapes); row++) {
        sz_random random = {row};
        player play = player_new(1, 1, shapes[row][0], shapes[row][1], RATE / 2, usual);
        fill_tone(&play, 1000, 0.1);
        /* The tone's own start has to pass through the filters first. */
        play_to(&play, play.shape.taps);
        for (int jump = 1; play.played < play.frames; jump++) {
            sz_filters *filters = random_filters(&random, 1, 1, play.shape.taps);
            sz_path_set_filters(play.path, filters, jump);
            sz_filters_free(filters);
            play_to(&play, play.played + RATE / 20);
        }
        assert_true(sz_path_settled_filters(play.path) >= 5);
        assert_below(treble_db(&play, 0, peak_of(&play, 0, play.frames)), -70);
        player_free(&play);
    }
}

static void change_gains(sz_mix *mix, sz_random *random, int change)
{
    if (change % 3 == 0)
        mix->master.mute = change % 12 == 3;
    else if (change % 3 == 1)
        mix->programme[0].mute = change % 12 == 7;
    else
        mix->master.gain_db = sz_random_uniform(random, -10, 0);
}

static void gains_mutes_and_ceilings_change_without_a_click(void **state)
{
    (void)state;
    for (int ceilings = 0; ceilings < 2; ceilings++) {
        player play = player_new(1, 2, 16, 48, RATE / 2, usual);
        sz_random random = {5};
        sz_mix mix = usual;
        sz_meters meters;
        fill_tone(&play, 1000, 0.5);
        play_to(&play, 2 * FADE); /* the input's own fade-in */
        set_flat_filters(&play, 1, 1);
        /* Some changes cut into the fade of the one before. */
        for (int change = 1; play.played < play.frames; change++) {
            play_to(&play,
                    play.played + (change == 1 ? FADE : 200 + sz_random_index(&random, 800)));
            if (ceilings)
                mix.ceiling_db = sz_random_uniform(&random, -20, -1);
            else
                change_gains(&mix, &random, change);
            sz_path_set_mix(play.path, &mix, change);
        }
        sz_path_meters(play.path, &meters);
        assert_int_equal(meters.limited_frames > 0, ceilings);
        assert_below(treble_db(&play, 0, 0.5), -60);
        player_free(&play);
    }
}

static void once_a_mute_has_settled_the_outputs_are_exactly_zero(void **state)
{
    (void)state;
    for (int master = 0; master < 2; master++) {
        sz_random random = {2};
        player play = player_new(1, 3, 1500, 32, 8000, usual);
        sz_filters *filters = random_filters(&random, 1, 3, 1500);
        sz_mix mix = usual;
        (master ? &mix.master : &mix.programme[0])->mute = true;
        fill_noise(&play, 0.3);
        sz_path_set_filters(play.path, filters, 1);
        play_to(&play, 2048);
        sz_path_set_mix(play.path, &mix, 9);
        while (sz_path_settled_mix(play.path) != 9 && play.played < play.frames)
            play_to(&play, play.played + 1);
        const int settled = play.played;
        play_to(&play, play.frames);
        assert_above(peak_of(&play, 2048, settled), 0.1);
        assert_in_range(settled - 2048 - LATENCY - FADE, 0, master ? 0 : 1500 + 32);
        /* A zone's mute leaves the transforms' rounding behind for a few blocks. */
        assert_near(peak_of(&play, settled, play.frames), 0, master ? 0 : 1e-9);
        assert_near(peak_of(&play, settled + 1500, play.frames), 0, 0);
        sz_filters_free(filters);
        player_free(&play);
    }
}

static void a_shorter_fade_to_the_same_gain_takes_over(void **state)
{
    (void)state;
    for (int master = 0; master < 2; master++) {
        sz_mix mix = {.fade_ms = 5000};
        player play = player_new(1, 1, 16, 48, RATE / 10, mix);
        fill_tone(&play, 1000, 0.5);
        sz_path_skip_fade_in(play.path);
        set_flat_filters(&play, 1, 1);
        play_to(&play, FADE);
        (master ? &mix.master : &mix.programme[0])->mute = true;
        sz_path_set_mix(play.path, &mix, 1);
        play_to(&play, 2 * FADE);
        mix.fade_ms = 10;
        sz_path_set_mix(play.path, &mix, 2);
        play_to(&play, 3 * FADE + LATENCY + 16);
        assert_int_equal(sz_path_settled_mix(play.path), 2);
        play_to(&play, play.frames);
        assert_near(peak_of(&play, 3 * FADE + LATENCY, play.frames), 0, 1e-7);
        assert_below(treble_db(&play, 0, 0.5), -60);
        player_free(&play);
    }
}

static void a_move_waits_no_longer_than_its_own_fade_behind_a_slow_one(void **state)
{
    (void)state;
    player play =
        player_new(1, 1, 4096, 48, RATE / 5, (sz_mix){.fade_ms = 5000, .move_fade_ms = 10});
    sz_filters *filters = sz_filters_new(1, 1, 4096);
    require(filters, "out of memory");
    filters->samples[0] = 0.5F;
    fill_tone(&play, 1000, 0.5);
    sz_path_skip_fade_in(play.path);
    set_flat_filters(&play, 1, 1);
    play_to(&play, FADE);
    set_flat_filters(&play, -1, 2);
    play_to(&play, 2 * FADE);
    sz_path_set_moved_filters(play.path, filters, 3);
    play_to(&play, 4 * FADE + LATENCY);
    assert_int_equal(sz_path_settled_filters(play.path), 3);
    play_to(&play, play.frames);
    assert_near(peak_of(&play, 4 * FADE + LATENCY, play.frames), 0.25, 1e-6);
    assert_below(treble_db(&play, 0, 0.5), -60);
    sz_filters_free(filters);
    player_free(&play);
}

/* Each sample is a mix of two whole convolutions, so what is dark in both banks stays dark. */
static void moves_every_20_to_60_ms_all_start_at_once_and_are_exact(void **state)
{
    (void)state;
    enum {
        PERIOD = 128,
        MOVE_FADE = 960
    };
    sz_random random = {6};
    player play =
        player_new(2, 39, 4096, PERIOD, RATE, (sz_mix){.fade_ms = 500, .move_fade_ms = 20});
    sz_filters *old = random_filters(&random, 2, 39, 4096);
    fill_noise(&play, 0.1);
    sz_path_skip_fade_in(play.path);
    sz_path_set_filters(play.path, old, 1);
    play_to(&play, 4096);
    for (uint64_t serial = 2; play.played + 3 * MOVE_FADE < play.frames; serial++) {
        const int start = play.played;
        sz_filters *moved = random_filters(&random, 2, 39, 4096);
        sz_path_set_moved_filters(play.path, moved, serial);
        play_to(&play, start + MOVE_FADE +
                           sz_random_index(&random, 2) * sz_random_index(&random, 2 * MOVE_FADE));
        assert_int_equal(sz_path_settled_filters(play.path), serial);
        for (int n = start; n < play.played - LATENCY; n += 23) {
            const double share = fade_share(n, start, MOVE_FADE);
            assert_near(output_of(&play, n % 39)[n + LATENCY],
                        share * direct_sample(moved, play.input, play.frames, n % 39, n) +
                            (1 - share) * direct_sample(old, play.input, play.frames, n % 39, n),
                        2e-7);
        }
        sz_filters_free(old);
        old = moved;
    }
    sz_filters_free(old);
    player_free(&play);
}

static void a_slow_machine_gives_swaps_longer_but_no_longer_than_is_of_use(void **state)
{
    (void)state;
    const int setting_ms[] = {5, 29, 3000}, periods[] = {2, 8, 62};
    for (int row = 0; row < SZ_COUNT(periods); row++) {
        player play = player_new(2, 39, 49152, 128, 128, usual);
        sz_path_pace_swaps(play.path, setting_ms[row] / 1000.0);
        assert_int_equal(sz_path_swap_wait(play.path), 128 * periods[row]);
        player_free(&play);
    }
}

static void the_lowest_gain_is_silence(void **state)
{
    (void)state;
    player play = player_new(1, 1, 16, 64, 1024, (sz_mix){.master.gain_db = SZ_SILENT_DB});
    fill_noise(&play, 1);
    set_flat_filters(&play, 1, 1);
    play_to(&play, play.frames);
    assert_near(peak_of(&play, 0, play.frames), 0, 0);
    player_free(&play);
}

static void a_flood_of_changes_does_not_keep_early_ones_from_settling(void **state)
{
    (void)state;
    sz_mix mix = {.fade_ms = 100};
    player play = player_new(1, 1, 16, 16, RATE / 2, mix);
    play_to(&play, 1);
    for (uint64_t serial = 1, settled = 0; play.played < play.frames; serial++) {
        mix.master.gain_db = -(double)(serial % 7);
        sz_path_set_mix(play.path, &mix, serial);
        set_flat_filters(&play, 1, serial);
        play_to(&play, play.played + 1);
        assert_true(sz_path_settled_mix(play.path) >= settled);
        settled = sz_path_settled_mix(play.path);
        /* A fade lasts 300 periods. */
        assert_true(settled == 0 || serial - settled >= 300);
        assert_true(serial - settled < 620);
        assert_true(serial - sz_path_settled_filters(play.path) < 620);
    }
    player_free(&play);
}

static void the_meters_show_peaks_that_fall_by_20_db_a_second(void **state)
{
    (void)state;
    player play = player_new(2, 9, 16, 480, RATE + 480, usual);
    sz_meters meters;
    play.input[play.frames + 100] = -0.5F;
    sz_path_skip_fade_in(play.path);
    set_flat_filters(&play, 1, 1);
    play_to(&play, 1);
    sz_path_meters(play.path, &meters);
    assert_near(meters.input[0], 0, 0);
    assert_near(meters.input[1], 0.5, 0);
    for (int output = 0; output < 9; output++)
        assert_near(meters.output[output], 0.5 / (output + 1), 1e-6);
    assert_near(meters.output[9], 0, 0);
    assert_near(meters.limiter_gain, 1, 0);
    play_to(&play, play.frames);
    sz_path_meters(play.path, &meters);
    assert_near(meters.input[1], 0.05, 1e-4);
    assert_near(meters.output[0], 0.05, 1e-4);
    player_free(&play);
}

static void a_shape_out_of_range_is_refused_by_name(void **state)
{
    (void)state;
    const struct {
        sz_path_shape shape;
        const char *says;
    } rows[] = {
        {{2, 39, 2048, 8, RATE, 0, 0}, "a period of 8 frames"},
        {{2, 39, 2048, 8193, RATE, 0, 0}, "from 16 to 8192"},
        {{2, 257, 2048, 128, RATE, 0, 0}, "257 loudspeakers"},
        {{2, 39, 0, 128, RATE, 0, 0}, "0 taps"},
        {{2, 39, 2048, 128, NAN, 0, 0}, "sample rate"},
    };
    for (int row = 0; row < SZ_COUNT(rows); row++) {
        sz_path *path;
        sz_error error;
        assert_int_equal(sz_path_new(&rows[row].shape, &usual, &path, &error), SZ_BAD_INPUT);
        assert_null(path);
        assert_contains(error.text, rows[row].says);
    }
}

static void memory_is_three_banks_and_a_bounded_rest(void **state)
{
    (void)state;
    for (int taps = 2048; taps <= SZ_MAX_TAPS; taps *= 2) {
        const double bank = 2.0 * sizeof(float) * 2 * 40 * taps;
        const double bytes = (double)sz_path_bytes(&(sz_path_shape){2, 39, taps, 128, RATE, 0, 0});
        assert_above(bytes, 3 * bank);
        assert_below(bytes, 3 * bank + fmin(2 * bank, 24 << 20));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_output_is_the_convolution_with_its_gains_and_the_stated_latency),
        cmocka_unit_test(it_is_silent_until_its_first_filters_which_fade_in),
        cmocka_unit_test(a_swap_is_settled_in_the_very_period_that_ends_its_fade),
        cmocka_unit_test(a_tone_stays_clean_while_the_filters_jump_20_times_a_second),
        cmocka_unit_test(gains_mutes_and_ceilings_change_without_a_click),
        cmocka_unit_test(once_a_mute_has_settled_the_outputs_are_exactly_zero),
        cmocka_unit_test(a_shorter_fade_to_the_same_gain_takes_over),
        cmocka_unit_test(a_move_waits_no_longer_than_its_own_fade_behind_a_slow_one),
        cmocka_unit_test(moves_every_20_to_60_ms_all_start_at_once_and_are_exact),
        cmocka_unit_test(a_slow_machine_gives_swaps_longer_but_no_longer_than_is_of_use),
        cmocka_unit_test(the_lowest_gain_is_silence),
        cmocka_unit_test(a_flood_of_changes_does_not_keep_early_ones_from_settling),
        cmocka_unit_test(the_meters_show_peaks_that_fall_by_20_db_a_second),
        cmocka_unit_test(a_shape_out_of_range_is_refused_by_name),
        cmocka_unit_test(memory_is_three_banks_and_a_bounded_rest),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
