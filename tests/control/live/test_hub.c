/* The hub on a real engine. There is no JACK server: the test runs the audio periods itself. */
#include <stdio.h>
#include <unistd.h>

#include "control/live/hub_inside.h"
#include "engine/client.h"
#include "engine/clock.h"
#include "tests/support/check.h"
#include "tests/support/scenes.h"

enum {
    PERIOD = 128
};

static const char config_text[] =
    "array = { line = { count = 4; spacing = 0.1; }; };\n"
    "zones = ({ name = \"a\"; position = (0.25, 1.5); }, { name = \"b\"; position = (0, 0.5); });\n"
    "design = { taps = 256; delay = 64; };\n";

static sz_hub *hub;
static sz_settings *config, seen;
static sz_error error;
static char refused_address[64];

/* Messages are JSON with ' for ". */
static cJSON *parse(const char *text)
{
    char json[512];
    snprintf(json, sizeof json, "[%s]", text);
    for (char *quote = json; (quote = strchr(quote, '\''));)
        *quote = '"';
    cJSON *messages = cJSON_Parse(json);
    require(messages, "bad JSON: %s", json);
    return messages;
}

#define MESSAGE(address, arguments) "{'address': '" address "', 'args': [" arguments "]}"

static sz_status apply(const char *text)
{
    cJSON *messages = parse(text);
    const char *refused;
    const sz_status status = sz_hub_apply(hub, "test", messages, &refused, &error);
    snprintf(refused_address, sizeof refused_address, "%s", refused);
    cJSON_Delete(messages);
    return status;
}

static const sz_settings *settings(void)
{
    sz_hub_settings(hub, &seen);
    return &seen;
}

/* Plays one period of zone a's programme, and gives the output's level. */
static float play(void)
{
    float in[PERIOD], none[PERIOD] = {0}, out[4][PERIOD] = {0}, level = 0;
    for (int n = 0; n < PERIOD; n++)
        in[n] = n % 16 < 8 ? 0.1f : -0.1f;
    sz_gate_process(sz_player_gate(hub->engine.player), PERIOD, (const float *[]){in, none},
                    (float *[]){out[0], out[1], out[2], out[3]}, 4);
    for (int n = 0; n < PERIOD; n++)
        level += fabsf(out[0][n]);
    sz_sleep(1e-4);
    return level;
}

static bool becomes(bool audible)
{
    for (const double deadline = sz_now() + 10; sz_now() < deadline;)
        if ((play() > 0) == audible)
            return true;
    return false;
}

static int start(void **state)
{
    (void)state;
    config = test_settings(config_text);
    cJSON *presets = cJSON_CreateObject();
    assert_ok(sz_hub_start(config, config, presets, &hub, &error), error);
    cJSON_Delete(presets);
    sz_redesign_set_rate(hub->engine.redesign, 48000);
    sz_player_set_format(hub->engine.player, PERIOD, 48000, false);
    return !becomes(true);
}

static int stop(void **state)
{
    (void)state;
    sz_player_set_format(hub->engine.player, 0, 0, false); /* nobody would play the fade-out */
    sz_hub_stop(hub);
    free(config);
    return 0;
}

static void a_bundle_is_one_change_or_none(void **state)
{
    (void)state;
    assert_int_equal(apply(MESSAGE("/master/mute", "1") "," MESSAGE("/design/xi", "7")),
                     SZ_BAD_INPUT);
    assert_string_equal(refused_address, "/design/xi");
    assert_int_equal(apply(MESSAGE("/preset/save", "'x'") "," MESSAGE("/design/delay", "999")),
                     SZ_BAD_INPUT);
    assert_int_equal(apply(MESSAGE("/preset/load", "'x'")), SZ_BAD_INPUT);
    assert_ok(apply(MESSAGE("/zone/a/x", "0.25")), error);
    assert_int_equal(sz_hub_revision(hub), SZ_FIRST_REVISION);
    assert_memory_equal(settings(), config, sizeof *config);
    for (int i = 0; i < 50; i++)
        play();
    assert_above(play(), 0);

    assert_ok(apply(MESSAGE("/zone/a/x", "0.5") "," MESSAGE("/zone/b/x", "-1")), error);
    assert_int_equal(sz_hub_revision(hub), SZ_FIRST_REVISION + 1);
    assert_near(settings()->scene.zones[1].region.position.x, -1, 0);
}

static void a_gain_needs_no_design_and_a_move_does(void **state)
{
    (void)state;
    assert_ok(apply(MESSAGE("/master/gain", "-6")), error);
    assert_int_equal(sz_hub_mark(hub).scene, SZ_FIRST_REVISION);
    assert_ok(apply(MESSAGE("/zone/a/x", "0.5")), error);
    const sz_mark mark = sz_hub_mark(hub);
    assert_false(sz_hub_reached(hub, mark, NULL));
    for (const double deadline = sz_now() + 10; !sz_hub_reached(hub, mark, NULL); play())
        assert_below(sz_now(), deadline);
    static sz_playing playing;
    for (const double deadline = sz_now() + 10; !sz_hub_playing(hub, &playing); play())
        assert_below(sz_now(), deadline);
    assert_near(playing.scene.zones[0].region.position.x, 0.5, 0);
    sz_filters_free(playing.filters);
}

static void *apply_on_thread(void *text)
{
    apply(text);
    return NULL;
}

static void a_mute_is_heard_while_the_hub_is_busy(void **state)
{
    (void)state;
    char *const mutes[] = {MESSAGE("/master/mute", "true"),
                           MESSAGE("/zone/b/x", "1") "," MESSAGE("/zone/a/mute", "'on'"),
                           MESSAGE("/programme/a/mute", "1"), MESSAGE("/{zone,x}/*/m?te", "1")};
    for (int i = 0; i < 4; i++) {
        pthread_t thread;
        pthread_mutex_lock(&hub->lock);
        assert_int_equal(pthread_create(&thread, NULL, apply_on_thread, mutes[i]), 0);
        const bool silenced = becomes(false);
        pthread_mutex_unlock(&hub->lock);
        pthread_join(thread, NULL);
        assert_true(silenced);
        assert_true(i ? settings()->mix.programme[0].mute : settings()->mix.master.mute);
        assert_ok(apply(MESSAGE("/master/mute", "0") "," MESSAGE("/zone/a/mute", "0")), error);
        assert_true(becomes(true));
    }
}

static void changes_that_were_queued_first_do_not_undo_a_mute(void **state)
{
    (void)state;
    cJSON *messages = parse(MESSAGE("/master/mute", "1"));
    const sz_mutes mutes = sz_hub_begin_mutes(hub, messages);
    cJSON_Delete(messages);
    assert_true(becomes(false));
    assert_ok(apply(MESSAGE("/master/mute", "0") "," MESSAGE("/master/gain", "-1")), error);
    for (int i = 0; i < 50; i++)
        assert_near(play(), 0, 0);
    sz_hub_end_mutes(hub, mutes);
    assert_true(becomes(true));
}

static void a_gain_of_minus_infinity_is_silence(void **state)
{
    (void)state;
    assert_ok(apply(MESSAGE("/zone/a/gain", "-1e999")), error);
    assert_true(becomes(false));
    assert_int_equal(apply(MESSAGE("/zone/a/gain", "1e999")), SZ_BAD_INPUT);
    assert_int_equal(apply(MESSAGE("/design/max_gain_db", "-1e999")), SZ_BAD_INPUT);
    assert_ok(apply(MESSAGE("/zone/a/gain", "-119")), error);
    assert_true(becomes(true));
}

static void a_reload_takes_edits_and_keeps_other_changes(void **state)
{
    (void)state;
    assert_ok(apply(MESSAGE("/zone/a/x", "0.5") "," MESSAGE("/design/xi", "0.5")), error);
    test_set(config, "design.xi=0.25");
    sz_hub_reload(hub, config, NULL);
    assert_near(settings()->scene.zones[0].region.position.x, 0.5, 0);
    assert_near(settings()->design.xi, 0.25, 0);
    assert_ok(apply(MESSAGE("/reset", "")), error);
    assert_memory_equal(&settings()->scene, &config->scene, sizeof config->scene);
}

static bool presets_are_unsaved(const sz_error *outcome)
{
    const sz_unsaved unsaved = sz_hub_take_unsaved(hub);
    const bool any = unsaved.presets != NULL;
    cJSON_Delete(unsaved.presets);
    cJSON_Delete(unsaved.changes);
    sz_hub_note_saved(hub, unsaved.revision, &(sz_error){0}, outcome);
    return any;
}

static void presets_stay_unsaved_until_they_are_written(void **state)
{
    (void)state;
    assert_ok(apply(MESSAGE("/preset/save", "'x'")), error);
    const sz_mark mark = sz_hub_mark(hub);
    assert_false(sz_hub_presets_written(hub, mark, &error));
    assert_true(presets_are_unsaved(&(sz_error){"no space"}));
    assert_true(sz_hub_presets_written(hub, mark, &error));
    assert_string_equal(error.text, "no space");
    assert_true(presets_are_unsaved(&(sz_error){0}));
    assert_false(presets_are_unsaved(&(sz_error){0}));
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, start, stop)

int main(void)
{
    char server[64];
    snprintf(server, sizeof server, "soundzone-test-absent-%d", getpid());
    setenv("JACK_DEFAULT_SERVER", server, 1);
    sz_client_silence_library();
    const struct CMUnitTest tests[] = {
        TEST(a_bundle_is_one_change_or_none),
        TEST(a_gain_needs_no_design_and_a_move_does),
        TEST(a_mute_is_heard_while_the_hub_is_busy),
        TEST(changes_that_were_queued_first_do_not_undo_a_mute),
        TEST(a_gain_of_minus_infinity_is_silence),
        TEST(a_reload_takes_edits_and_keeps_other_changes),
        TEST(presets_stay_unsaved_until_they_are_written),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
