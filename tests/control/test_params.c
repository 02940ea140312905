#include "control/params/key.h"
#include "control/params/sections.h"
#include "tests/support/check.h"
#include "tests/support/scenes.h"

static sz_error error;

static void test_every_row_is_whole(void **state)
{
    (void)state;
    sz_settings *settings = test_thesis(1);
    for (sz_slot slot = {0}; sz_slot_next(settings, &slot);) {
        const sz_param *param = slot.param;
        require(param->help && param->size, "%s lacks its help or its field", slot.key);
        require(param->type != SZ_PARAM_CUSTOM || (param->set && param->get && param->allowed),
                "%s lacks a hook", slot.key);
        require(param - slot.section->params < 64, "%s has no bit in a key set", slot.key);
        if (!param->initial)
            continue;
        cJSON *initial = cJSON_Parse(param->initial), *value = sz_slot_get(settings, &slot);
        assert_ok(sz_slot_set(settings, &slot, initial, &error), error);
        cJSON *again = sz_slot_get(settings, &slot);
        require(cJSON_Compare(again, value, true), "%s does not start at its default", slot.key);
        cJSON_Delete(again);
        cJSON_Delete(initial);
        cJSON_Delete(value);
    }
    free(settings);
}

static void test_defaults(void **state)
{
    (void)state;
    sz_settings *settings = test_thesis(1);
    const sz_scene *scene = &settings->scene;
    assert_string_equal(settings->patch.client, "soundzone");
    assert_string_equal(settings->osc.bind, "127.0.0.1");
    assert_true(settings->osc.port == 9000 && settings->web.port == 9080);
    assert_true(settings->mix.fade_ms == 20 && settings->mix.ceiling_db == -1);
    assert_true(scene->rate == 48000 && scene->taps == 2048 && scene->delay == 512);
    const sz_design_settings *design = &scene->programmes[1].design;
    assert_true(design->lambda.value == 0.01 && design->xi == 0.9 && design->band[0] == 100);
    const sz_region *region = &scene->zones[1].region;
    assert_true(region->bright_grid == 1 && region->dark_grid == 3 && region->grid_spacing == 0.05);
    free(settings);
}

static void test_a_zone_keeps_its_own_design_keys(void **state)
{
    (void)state;
    sz_settings *settings = test_thesis(1);
    const sz_programme *programmes = settings->scene.programmes;
    test_set(settings, "zones.a.design.xi=0.2");
    test_set(settings, "design.xi=0.5");
    test_set(settings, "design.subarray_offset=3");
    assert_true(programmes[0].design.xi == 0.2 && programmes[1].design.xi == 0.5);
    assert_int_equal(programmes[0].design.subarray_offset, 3);
    assert_ok(sz_param_set(settings, "zones.a.design.xi", &(cJSON){.type = cJSON_NULL}, &error),
              error);
    assert_true(programmes[0].design.xi == 0.5);
    test_set(settings, "design.xi=0.6");
    assert_true(programmes[0].design.xi == 0.6);
    free(settings);
}

static sz_settings *changed_live(void)
{
    sz_settings *settings = test_thesis(2);
    test_set(settings, "zones.b.design.lambda=((100, 1), (1000, 0.01))");
    test_set(settings, "design.lambda=auto");
    test_set(settings, "zones.a.mute=on");
    test_set(settings, "array.off=(4)");
    test_set(settings, "array.trim=({ speaker = 2; delay_ms = 0.1; invert = true; })");
    return settings;
}

static void test_live_values_come_back(void **state)
{
    (void)state;
    sz_settings *from = changed_live(), *to = test_thesis(1);
    test_set(to, "zones.a.design.xi=0.3");
    cJSON *values = sz_params_live_values(from);
    for (const cJSON *value = values->child; value; value = value->next)
        assert_ok(sz_param_set_live(to, value->string, value, &error), error);
    to->given = from->given; /* only a config or --set gives a key */
    assert_true(!memcmp(from, to, sizeof *to));
    assert_null(cJSON_GetObjectItem(values, "audio.ceiling_db"));
    cJSON_Delete(values);
    free(from);
    free(to);
}

static void test_a_reload_names_what_needs_a_restart(void **state)
{
    (void)state;
    sz_settings *from = changed_live(), *to = test_thesis(1);
    char key[128];
    test_set(from, "audio.ceiling_db=-20");
    sz_params_take_live(to, from, key);
    assert_string_equal(key, "");
    to->given = from->given; /* only a config or --set gives a key */
    assert_true(!memcmp(from, to, sizeof *to));
    test_set(from, "osc.port=9100");
    sz_params_take_live(to, from, key);
    assert_string_equal(key, "osc.port");
    assert_int_equal(to->osc.port, 9000);
    free(from);
    free(to);
}

static void assert_check_refuses(const char *assignment, const char *cause)
{
    sz_settings *settings = test_thesis(1);
    test_set(settings, "%s", assignment);
    assert_int_equal(sz_settings_check(settings, &error), SZ_BAD_INPUT);
    assert_contains(error.text, cause);
    free(settings);
}

static void test_the_whole_is_checked(void **state)
{
    (void)state;
    assert_check_refuses("array.off=40", "names loudspeaker 40, but there are 39");
    assert_check_refuses("audio.output_map=1,2", "one for each of the 39");
    assert_check_refuses("zones.a.name=b", "two are named");
    assert_check_refuses("zones=()", "zones: is required");
    assert_check_refuses("array.circle.count=8", "needs both count and radius");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_every_row_is_whole),
        cmocka_unit_test(test_defaults),
        cmocka_unit_test(test_a_zone_keeps_its_own_design_keys),
        cmocka_unit_test(test_live_values_come_back),
        cmocka_unit_test(test_a_reload_names_what_needs_a_restart),
        cmocka_unit_test(test_the_whole_is_checked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
