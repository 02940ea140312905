/* A tone through the player, while its path is replaced. The test is the audio thread. */
#include <pthread.h>

#include "dsp/base/maths.h"
#include "dsp/base/memory.h"
#include "engine/clock.h"
#include "engine/player.h"
#include "tests/support/check.h"

enum {
    RATE = 48000,
    MS = RATE / 1000,
    FRAMES = 10 * RATE,
    CYCLE = 48,   /* of the tone */
    DELAY = 1500, /* longer than a fade */
    LATENCY = DELAY + 32
};

static const double level = 0.02;

typedef struct {
    sz_wake news;
    sz_player *player;
    sz_scene scene;
    sz_mix mix;
    float filter_gain;
    uint64_t revision;
    int period, played;
    atomic_bool busy;
    float input[FRAMES], output[FRAMES];
} rig;

static void play(rig *r, int frames)
{
    for (const int end = r->played + frames; r->played < end; r->played += r->period) {
        require(r->played + r->period <= FRAMES, "the recording is full");
        sz_gate_process(sz_player_gate(r->player), r->period,
                        (const float *[]){r->input + r->played}, (float *[]){r->output + r->played},
                        1);
    }
}

static void set_design(rig *r)
{
    sz_filters *filters = sz_filters_new(1, 1, r->scene.taps);
    require(filters, "out of memory");
    filters->samples[DELAY] = r->filter_gain;
    sz_player_set_design(r->player, &r->scene, &filters, &(sz_design_report){0}, false,
                         ++r->revision, NULL);
    sz_filters_free(filters);
}

static void *design(void *argument)
{
    rig *r = argument;
    set_design(r);
    r->busy = false;
    return NULL;
}

static void *stop(void *argument)
{
    rig *r = argument;
    sz_player_fade_out(r->player);
    r->busy = false;
    return NULL;
}

/* For a call that waits for the audio thread. */
static void play_during(rig *r, void *(*call)(void *))
{
    pthread_t thread;
    r->busy = true;
    assert_int_equal(pthread_create(&thread, NULL, call, r), 0);
    for (; r->busy; sz_sleep(0.005))
        play(r, 10 * MS);
    pthread_join(thread, NULL);
}

static void set_mix(rig *r)
{
    sz_player_set_mix(r->player, &r->mix, ++r->revision);
}

static void set_period(rig *r, int period, bool paused)
{
    r->period = period;
    sz_player_set_format(r->player, period, RATE, paused);
}

/* The tone's amplitude in the cycle from a frame, against the input's. */
static double gain_at(const rig *r, int frame)
{
    double energy = 0;
    for (int n = frame; n < frame + CYCLE; n++)
        energy += r->output[n] * r->output[n];
    return sqrt(2 * energy / CYCLE) / level;
}

static void assert_no_step(const rig *r, double gain)
{
    for (int n = 1; n < r->played; n++)
        assert_below(fabsf(r->output[n] - r->output[n - 1]),
                     1.05 * gain * level * 2 * M_PI / CYCLE);
}

static void assert_no_sudden_fade(const rig *r, double most_in_a_cycle)
{
    for (int n = CYCLE; n + CYCLE < r->played; n += CYCLE)
        assert_near(gain_at(r, n), gain_at(r, n - CYCLE), most_in_a_cycle);
}

static void assert_unbroken(const rig *r, int from)
{
    for (int n = from; n < r->played; n++)
        assert_near(r->output[n], r->input[n - LATENCY], 1e-6 * level);
}

static int set_up(void **state)
{
    rig *r = *state = calloc(1, sizeof *r);
    sz_error error;
    require(r, "out of memory");
    assert_ok(sz_wake_open(&r->news, &error), error);
    r->player = sz_player_new(r->news);
    r->scene = (sz_scene){
        .rate = RATE, .taps = 2048, .zone_count = 1, .programme_count = 1, .array.count = 1};
    r->mix.fade_ms = 20;
    r->filter_gain = 1;
    for (int n = 0; n < FRAMES; n++)
        r->input[n] = (float)(level * cos(2 * M_PI * n / CYCLE));
    set_mix(r);
    set_design(r);
    set_period(r, 96, false);
    play(r, 100 * MS);
    return 0;
}

static int tear_down(void **state)
{
    rig *r = *state;
    sz_player_free(r->player);
    sz_wake_close(r->news);
    free(r);
    return 0;
}

static void no_sample_is_lost_to_a_new_period_if_the_server_waits(void **state)
{
    rig *r = *state;
    const int periods[] = {1024, 16, 100, 8192, 128};
    for (int row = 0; row < SZ_COUNT(periods); row++) {
        set_period(r, periods[row], true);
        play(r, row % 2 ? 1 : 60 * MS);
    }
    assert_unbroken(r, 60 * MS);
}

static void if_it_does_not_wait_a_multiple_plays_on_and_no_period_steps(void **state)
{
    rig *r = *state;
    const int periods[] = {384, 192, 96, 54, 1001, 83};
    for (int row = 0; row < SZ_COUNT(periods); row++) {
        r->period = periods[row];
        play(r, 1 + row * r->period);
        set_period(r, periods[row], false);
        play(r, 100 * MS);
        assert_unbroken(r, row < 3 ? 60 * MS : r->played - 20 * MS);
    }
    assert_no_step(r, 1);
}

static void fades_and_rises_run_on_across_a_new_period(void **state)
{
    rig *r = *state;
    const int start = r->played;
    r->filter_gain = 10;
    set_design(r);
    play(r, 100 * MS);
    r->mix = (sz_mix){.fade_ms = 1000, .master.mute = true};
    set_mix(r);
    play(r, 400 * MS);
    set_period(r, 256, true);
    play(r, 700 * MS);
    for (int ms = 100; ms < 1000; ms++) {
        const double risen_s = (ms * MS + CYCLE / 2.0 - LATENCY) / RATE;
        assert_near(gain_at(r, start + ms * MS),
                    pow(10, risen_s) * (1 + cos(M_PI * (ms - 99.5) / 1000)) / 2, 0.01);
    }
}

static void louder_filters_straight_after_a_gap_do_not_jump(void **state)
{
    rig *r = *state;
    r->period = 54;
    play(r, 1);
    set_period(r, 54, false);
    play(r, 1);
    r->filter_gain = 100;
    set_design(r);
    play(r, 80 * MS);
    for (int n = 0; n < r->played; n++)
        assert_below(fabsf(r->output[n]), 1.5 * level);
}

static void no_sample_is_lost_to_new_taps(void **state)
{
    rig *r = *state;
    for (r->scene.taps = 4096; r->scene.taps > DELAY; r->scene.taps /= 2)
        play_during(r, design);
    play(r, 100 * MS);
    assert_unbroken(r, 60 * MS);
}

static void a_programmes_fade_runs_on_across_new_taps(void **state)
{
    rig *r = *state;
    r->mix.fade_ms = 5000;
    r->mix.programme[0].mute = true;
    set_mix(r);
    play(r, 100 * MS);
    r->scene.taps = 4096;
    play_during(r, design);
    play(r, 100 * MS);
    for (int n = 101 * MS + LATENCY; n + CYCLE < r->played; n += 10 * MS) {
        const double faded_s = fmin((double)(n - LATENCY) / RATE - 0.1, 5);
        assert_near(gain_at(r, n), (1 + cos(M_PI * faded_s / 5)) / 2, 0.01);
    }
}

static void new_taps_crossfade(void **state)
{
    rig *r = *state;
    r->scene.taps = 4096;
    r->filter_gain = 0.25F;
    play_during(r, design);
    assert_near(r->output[r->played - 1], r->input[r->played - 1 - LATENCY] / 4, 1e-6 * level);
    assert_no_sudden_fade(r, 0.1);
}

static void a_design_that_cannot_take_over_fades_the_last_one_out(void **state)
{
    rig *r = *state;
    r->scene.rate = 44100;
    play_during(r, design);
    assert_near(r->output[r->played - 1], 0, 0);
    assert_no_sudden_fade(r, 0.1);
}

static void a_mute_waits_for_no_new_taps(void **state)
{
    rig *r = *state;
    pthread_t thread;
    r->scene.taps = 16384;
    r->busy = true;
    assert_int_equal(pthread_create(&thread, NULL, design, r), 0);
    while (!sz_player_gate(r->player)->takeover && r->busy)
        sz_sleep(0.001);
    play(r, 10 * MS);
    /* The page asks for the design on the thread that also brings its mutes. */
    assert_false(sz_player_copy_design(r->player, &(sz_playing){0}));
    r->mix.master.mute = true;
    sz_player_set_mix(r->player, &r->mix, 100);
    assert_true(r->busy);
    play(r, 22 * MS);
    const int muted = r->played;
    play(r, 500 * MS);
    pthread_join(thread, NULL);
    play(r, 100 * MS);
    for (int n = muted; n < r->played; n++)
        assert_near(r->output[n], 0, 0);
}

static void louder_filters_of_another_length_rise_slowly_too(void **state)
{
    rig *r = *state;
    r->scene.taps = 16384;
    r->filter_gain = 16;
    play_during(r, design);
    play(r, 1200 * MS);
    for (int n = 60 * MS; n + 101 * MS < r->played; n += MS)
        assert_below(gain_at(r, n + 100 * MS) / gain_at(r, n), 1.01 * pow(16, 0.1));
    assert_near(gain_at(r, r->played - CYCLE), 16, 1e-3);
}

static void a_mute_that_finds_no_path_is_whole_when_one_comes(void **state)
{
    rig *r = *state;
    set_period(r, 0, false);
    r->mix = (sz_mix){.fade_ms = 5000, .master.mute = true};
    set_mix(r);
    set_period(r, 96, false);
    play(r, 200 * MS);
    assert_near(gain_at(r, r->played - CYCLE), 0, 0);
}

static void stopping_overtakes_a_slow_mute(void **state)
{
    rig *r = *state;
    r->mix = (sz_mix){.fade_ms = 5000, .master.mute = true};
    set_mix(r);
    play(r, 100 * MS);
    play_during(r, stop);
    assert_near(r->output[r->played - 1], 0, 0);
    assert_no_sudden_fade(r, 0.1);
}

static void nothing_undoes_the_fade_out(void **state)
{
    rig *r = *state;
    play_during(r, stop);
    const int stopped = r->played;
    set_mix(r);
    play(r, 100 * MS);
    set_design(r);
    play(r, 100 * MS);
    set_period(r, 128, true);
    play(r, 100 * MS);
    r->scene.taps = 4096;
    play_during(r, design);
    play(r, 100 * MS);
    for (int n = stopped; n < r->played; n++)
        assert_near(r->output[n], 0, 0);
}

/* How long the tone takes to follow a change of the filters' gain. */
static int ms_to_follow(rig *r)
{
    const int start = r->played;
    r->filter_gain = r->filter_gain < 1 ? 1 : 0.5F;
    set_design(r);
    play(r, 200 * MS);
    int ms = 0;
    while (ms < 190 && fabs(gain_at(r, start + ms * MS) - r->filter_gain) > 1e-5)
        ms++;
    return ms;
}

static void only_a_move_takes_the_fade_time_of_moves(void **state)
{
    rig *r = *state;
    sz_region *region = &r->scene.zones[0].region;
    r->mix.fade_ms = 100;
    set_mix(r);
    region->position.x = 1;
    assert_in_range(ms_to_follow(r), 99, 102);
    r->mix.move_fade_ms = 10;
    set_mix(r);
    region->position.y = region->heading = 1;
    assert_in_range(ms_to_follow(r), 9, 12);
    region->position.z = region->radius = 1;
    assert_in_range(ms_to_follow(r), 99, 102);
    r->scene.programmes[0].design.method++;
    assert_in_range(ms_to_follow(r), 99, 102);
}

#define RIGGED(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIGGED(no_sample_is_lost_to_a_new_period_if_the_server_waits),
        RIGGED(if_it_does_not_wait_a_multiple_plays_on_and_no_period_steps),
        RIGGED(fades_and_rises_run_on_across_a_new_period),
        RIGGED(louder_filters_straight_after_a_gap_do_not_jump),
        RIGGED(no_sample_is_lost_to_new_taps),
        RIGGED(a_programmes_fade_runs_on_across_new_taps),
        RIGGED(new_taps_crossfade),
        RIGGED(a_design_that_cannot_take_over_fades_the_last_one_out),
        RIGGED(a_mute_waits_for_no_new_taps),
        RIGGED(louder_filters_of_another_length_rise_slowly_too),
        RIGGED(a_mute_that_finds_no_path_is_whole_when_one_comes),
        RIGGED(stopping_overtakes_a_slow_mute),
        RIGGED(nothing_undoes_the_fade_out),
        RIGGED(only_a_move_takes_the_fade_time_of_moves),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
