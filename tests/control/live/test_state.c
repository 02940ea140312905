#include <stdio.h>

#include "control/live/presets.h"
#include "control/live/state.h"
#include "control/params/param.h"
#include "dsp/base/memory.h"
#include "formats/file.h"
#include "tests/control/live/mutate.h"
#include "tests/support/scenes.h"

static sz_error error;

static char *read_sample(const char *name, size_t *size)
{
    char path[128], *bytes;
    snprintf(path, sizeof path, "tests/control/live/samples/%s", name);
    assert_ok(sz_file_read(path, 1 << 20, &bytes, size, &error), error);
    return bytes;
}

static void the_state_of_version_1_is_read_and_written(void **state)
{
    (void)state;
    size_t size;
    char *bytes = read_sample("state-1.json", &size);
    sz_settings *settings = test_thesis(2);
    cJSON *changes = NULL, *config = sz_params_live_values(settings);
    assert_ok(sz_state_parse(bytes, size, &changes, &error), error);
    assert_int_equal(sz_state_restore(settings, changes, &error), 0);
    const sz_zone *zones = settings->scene.zones;
    const sz_programme *programmes = settings->scene.programmes;
    assert_near(settings->mix.master.gain_db, -6, 0);
    assert_near(zones[0].region.position.y, 1.25, 0);
    assert_near(programmes[0].design.xi, 0.9, 0);
    assert_near(programmes[1].design.xi, 0.25, 0);
    assert_int_equal(programmes[1].design.lambda.mode, SZ_LAMBDA_AUTO);

    cJSON *again = sz_state_changes(config, settings);
    char *text = sz_state_print(again);
    cJSON *written = cJSON_Parse(text), *sample = cJSON_Parse(bytes);
    require(cJSON_Compare(written, sample, true), "wrote %s", text);
    cJSON *const documents[] = {changes, config, again, written, sample};
    for (int i = 0; i < SZ_COUNT(documents); i++)
        cJSON_Delete(documents[i]);
    free(text);
    free(settings);
    free(bytes);
}

static void the_presets_of_version_1_are_read(void **state)
{
    (void)state;
    size_t size;
    char *bytes = read_sample("presets-1.json", &size);
    sz_settings *settings = test_thesis(2);
    test_set(settings, "audio.mute=true");
    test_set(settings, "zones.a.design.xi=0.2");
    cJSON *presets = NULL;
    assert_ok(sz_presets_parse(bytes, size, &presets, &error), error);
    assert_ok(sz_preset_recall(settings, cJSON_GetObjectItem(presets, "sofa"), &error), error);
    assert_near(settings->mix.master.gain_db, -6, 0);
    assert_near(settings->scene.zones[0].region.position.x, 0.5, 0);
    assert_near(settings->scene.programmes[0].design.xi, 0.9, 0);
    assert_int_equal(settings->scene.programmes[1].design.subarray, SZ_SUBARRAY_RSES);
    assert_true(settings->mix.master.mute);
    char *text = sz_presets_print(presets);
    assert_string_equal(text, bytes);
    cJSON_Delete(presets);
    free(text);
    free(settings);
    free(bytes);
}

static void change_at_random(sz_settings *settings, sz_random *random)
{
    static const char *const changes[] = {
        "zones.a.position=(%.4f, 1.25, 0.5)",
        "zones.b.gain_db=%.4f",
        "design.xi=%.4f",
        "zones.b.design.xi=%.4f",
        "design.lambda=((100, %.4f), (1000, 0.5))",
        "design.lambda=%.4f",
        "design.lambda=auto",
        "zones.a.design.lambda=%.4f",
        "zones.a.design.subarray=rses",
        "array.off=(3, 17)",
        "array.trim=({speaker = 2; gain_db = %.4f; invert = true;})",
        "design.taps=1024",
        "design.method=pm",
    };
    for (int count = sz_random_index(random, 6); count > 0; count--)
        test_set(settings, changes[sz_random_index(random, SZ_COUNT(changes))],
                 sz_random_uniform(random, 0.1, 0.9));
}

static void assert_same_scene(const sz_settings *got, const sz_settings *wanted)
{
    assert_memory_equal(&got->scene, &wanted->scene, sizeof got->scene);
    assert_memory_equal(&got->mix, &wanted->mix, sizeof got->mix);
    assert_memory_equal(&got->own, &wanted->own, sizeof got->own);
}

static void any_scene_comes_back_from_the_state_and_from_a_preset(void **state)
{
    (void)state;
    sz_random random = {4};
    for (int i = 0; i < 100; i++) {
        sz_settings *config = test_thesis(2), *live = test_thesis(2), *other = test_thesis(2);
        change_at_random(config, &random);
        memcpy(live, config, sizeof *live);
        change_at_random(live, &random);
        change_at_random(other, &random);

        cJSON *values = sz_params_live_values(config), *preset = sz_params_live_values(live);
        cJSON *changes = sz_state_changes(values, live), *back = NULL;
        char *text = sz_state_print(changes);
        assert_ok(sz_state_parse(text, strlen(text), &back, &error), error);
        assert_int_equal(sz_state_restore(config, back, &error), 0);
        assert_same_scene(config, live);
        assert_ok(sz_preset_recall(other, preset, &error), error);
        assert_same_scene(other, live);

        cJSON *const documents[] = {values, preset, changes, back};
        for (int k = 0; k < SZ_COUNT(documents); k++)
            cJSON_Delete(documents[k]);
        free(text);
        free(config);
        free(live);
        free(other);
    }
}

static void a_state_cannot_set_what_only_the_config_may(void **state)
{
    (void)state;
    sz_settings *settings = test_thesis(2);
    cJSON *changes = cJSON_Parse("{\"audio.ceiling_db\": {\"value\": 0, \"config\": -1},"
                                 " \"design.delay\": {\"value\": 4000, \"config\": 512},"
                                 " \"audio.mute\": {\"value\": true, \"config\": false}}");
    assert_int_equal(sz_state_restore(settings, changes, &error), 2);
    assert_contains(error.text, "audio.ceiling_db");
    assert_near(settings->mix.ceiling_db, -1, 0);
    assert_int_equal(settings->scene.delay, 512);
    assert_true(settings->mix.master.mute);
    cJSON_Delete(changes);
    free(settings);
}

static void the_number_of_presets_is_limited(void **state)
{
    (void)state;
    sz_settings *settings = test_thesis(2);
    cJSON *stored = cJSON_CreateObject(), *altered = NULL, *none = cJSON_CreateArray();
    for (int number = 0; number <= SZ_MAX_PRESETS; number++) {
        char address[32];
        snprintf(address, sizeof address, "/preset/%d/save", number);
        assert_int_equal(sz_presets_apply(stored, &altered, settings, address, none, &error),
                         number < SZ_MAX_PRESETS ? SZ_OK : SZ_BAD_INPUT);
    }
    assert_ok(sz_presets_apply(stored, &altered, settings, "/preset/5/save", none, &error), error);
    assert_int_equal(cJSON_GetArraySize(altered), SZ_MAX_PRESETS);
    assert_int_equal(cJSON_GetArraySize(stored), 0);
    cJSON_Delete(stored);
    cJSON_Delete(altered);
    cJSON_Delete(none);
    free(settings);
}

static void damaged_files_are_refused_or_leave_a_sound_scene(void **state)
{
    (void)state;
    size_t sizes[2];
    char *samples[] = {read_sample("state-1.json", &sizes[0]),
                       read_sample("presets-1.json", &sizes[1])};
    sz_random random = {5};
    int taken = 0;
    for (int i = 0; i < 4000; i++) {
        const bool is_state = i % 2 == 0;
        size_t size = sizes[i % 2];
        char *bytes = mutated(&random, samples[i % 2], &size);
        cJSON *content = NULL;
        const sz_status status =
            (is_state ? sz_state_parse : sz_presets_parse)(bytes, size, &content, &error);
        assert_int_equal(status, content ? SZ_OK : SZ_BAD_INPUT);
        if (content && content->child) {
            sz_settings *settings = test_thesis(2);
            if (is_state) {
                sz_state_restore(settings, content, &error);
                assert_ok(sz_settings_check(settings, &error), error);
            } else {
                assert_int_not_equal(sz_preset_recall(settings, content->child, &error), SZ_FAILED);
            }
            free(settings);
            taken++;
        }
        cJSON_Delete(content);
        free(bytes);
    }
    assert_in_range(taken, 100, 3000);
    free(samples[0]);
    free(samples[1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_state_of_version_1_is_read_and_written),
        cmocka_unit_test(the_presets_of_version_1_are_read),
        cmocka_unit_test(any_scene_comes_back_from_the_state_and_from_a_preset),
        cmocka_unit_test(a_state_cannot_set_what_only_the_config_may),
        cmocka_unit_test(the_number_of_presets_is_limited),
        cmocka_unit_test(damaged_files_are_refused_or_leave_a_sound_scene),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
