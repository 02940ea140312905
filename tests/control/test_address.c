#include "control/params/address.h"
#include "control/params/pad.h"
#include "dsp/base/memory.h"
#include "tests/support/check.h"
#include "tests/support/scenes.h"

static sz_error error;

static sz_status apply(sz_settings *settings, const char *address, const char *json)
{
    cJSON *arguments = cJSON_Parse(json);
    const sz_status status = sz_address_apply(settings, address, arguments, &error);
    cJSON_Delete(arguments);
    return status;
}

/* Address, arguments, and the same change as --set makes it. */
static const char *const changes[][3] = {
    {"/zone/a/xy", "[0.5, 2]", "zones.a.position=(0.5, 2)"},
    {"/zone/b/x", "[-1]", "zones.b.position=(-1, 0.5)"},
    {"/zone/b/y", "[3]", "zones.b.position=(0, 3)"},
    {"/zone/a/pad", "[0.25, 0]", "zones.a.position=(-0.75, 0.2)"},
    {"/zone/a/gain", "[-6]", "zones.a.gain_db=-6"},
    {"/zone/b/mute", "[true]", "zones.b.mute=true"},
    {"/master/gain", "[-3.5]", "audio.gain_db=-3.5"},
    {"/master/mute", "[0.99]", "audio.mute=true"},
    {"/design/lambda", "[\"auto\"]", "design.lambda=auto"},
    {"/design/lambda", "[100, 1, 1000, 0.1]", "design.lambda=((100, 1), (1000, 0.1))"},
    {"/design/band", "[200, 8000]", "design.band=(200, 8000)"},
    {"/design/subarray_offset", "[5.99]", "design.subarray_offset=6"},
    {"/design/taps", "[4096]", "design.taps=4096"},
    {"/design/rses", "[1]", "design.subarray=rses"},
    {"/zone/b/design/rses", "[\"on\"]", "zones.b.design.subarray=rses"},
    {"/zone/b/design/xi", "[0.5]", "zones.b.design.xi=0.5"},
    {"/room/speed_of_sound", "[340]", "room.speed_of_sound=340"},
    {"/speaker/39/on", "[false]", "array.off=39"},
    {"/speaker/2/gain", "[-1]", "array.trim=({ speaker = 2; gain_db = -1; })"},
};

static void test_addresses_do_what_keys_do(void **state)
{
    (void)state;
    for (int i = 0; i < SZ_COUNT(changes); i++) {
        sz_settings *sent = test_thesis(1), *set = test_thesis(1);
        assert_ok(apply(sent, changes[i][0], changes[i][1]), error);
        test_set(set, "%s", changes[i][2]);
        sent->given = set->given; /* only a config or --set gives a key */
        require(!memcmp(sent, set, sizeof *set), "%s is not %s", changes[i][0], changes[i][2]);
        free(sent);
        free(set);
    }
}

static void test_echoes_bring_a_follower_into_step(void **state)
{
    (void)state;
    for (int i = 0; i < SZ_COUNT(changes); i++) {
        sz_settings *leader = test_thesis(1), *follower = test_thesis(1);
        assert_ok(apply(leader, changes[i][0], changes[i][1]), error);
        cJSON *echoes = sz_address_changes(i % 2 ? NULL : follower, leader);
        bool named = false;
        for (const cJSON *echo = echoes->child; echo; echo = echo->next) {
            const char *address = cJSON_GetObjectItem(echo, "address")->valuestring;
            named |= !strcmp(address, changes[i][0]);
            require(!sz_address_apply(follower, address, cJSON_GetObjectItem(echo, "args"), &error),
                    "%s: %s", address, error.text);
        }
        require(named, "%s was not echoed", changes[i][0]);
        cJSON *rest = sz_address_changes(follower, leader);
        require(!rest->child, "%s left %s", changes[i][0], cJSON_PrintUnformatted(rest));
        cJSON_Delete(rest);
        cJSON_Delete(echoes);
        free(leader);
        free(follower);
    }
}

static void test_the_pad_can_be_turned(void **state)
{
    (void)state;
    sz_settings *settings = test_thesis(1);
    test_set(settings, "osc.pad={ x = (-1, 1); y = (1, 5); swap = true; invert_y = true; }");
    test_set(settings, "zones.a.position=(0, 0, 1.2)");
    assert_ok(apply(settings, "/zone/a/pad", "[0.25, 1]"), error);
    const sz_point at = settings->scene.zones[0].region.position;
    assert_true(at.x == 1 && at.y == 4 && at.z == 1.2);

    sz_pad_settings pad = {.x = {-1, 1}, .y = {1, 5}, .invert_x = true};
    double touch[2];
    sz_pad_from_floor(&pad, (sz_point){0.5, 2, 0}, touch);
    assert_true(touch[0] == 0.25 && touch[1] == 0.25);
    pad.invert_y = pad.swap = true;
    sz_pad_from_floor(&pad, (sz_point){0.5, 2, 0}, touch);
    assert_true(touch[0] == 0.75 && touch[1] == 0.25);
    free(settings);
}

static void test_refusals_change_nothing(void **state)
{
    (void)state;
    static const char *const cases[][3] = {
        {"/zone/c/xy", "[0, 1]", "the zones are: a, b"},
        {"/zone/a/xy", "[1]", "takes 2 arguments, not 1"},
        {"/zone/a/xy", "[1, 2, 3]", "takes 2 arguments, not 3"},
        {"/zone/a/xy", "[1, 1e999]", "overflows"},
        {"/zone/a/xy", "[1, \"up\"]", "must be a number"},
        {"/zone/a/pad", "[0.5, 1.5]", "from 0 to 1"},
        {"/zone/a/name", "[\"c\"]", "only be set in the config"},
        {"/zone/a", "[]", "unknown address"},
        {"/zone/[ab/xy", "[0, 1]", "a [ with no partner"},
        {"/zone/c*/xy", "[0, 1]", "no setting has such"},
        {"/zone/*/xy", "[0]", "it matches /zone/a/xy"},
        {"/master/ceiling_db", "[0]", "only be set in the config"},
        {"/master/gain", "[100]", "from -120 to 24 dB"},
        {"/master/gain", "[]", "takes 1 argument"},
        {"/design/lamda", "[1]", "did you mean design.lambda?"},
        {"/design/lambda", "[0]", "must be a number from 1e-12"},
        {"/design/lambda", "[1000, 1, 100, 1]", "rising"},
        {"/design/rses", "[\"maybe\"]", "on or off"},
        {"/room/responses", "[\"file\"]", "only be set in the config"},
        {"/speaker/40/on", "[1]", "from 1 to 39"},
        {"/speaker/0/on", "[1]", "from 1 to 39"},
        {"/state", "[\"file\"]", "unknown address"},
    };
    sz_settings *settings = test_thesis(1), *untouched = test_thesis(1);
    for (int i = 0; i < SZ_COUNT(cases); i++) {
        require(apply(settings, cases[i][0], cases[i][1]) == SZ_BAD_INPUT, "took %s", cases[i][0]);
        assert_contains(error.text, cases[i][2]);
        assert_true(!memcmp(settings, untouched, sizeof *settings));
    }
    assert_true(sz_address_is_ignored("/zone/a/pad/z"));
    assert_false(sz_address_is_ignored("/zone/z/x"));
    free(settings);
    free(untouched);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_addresses_do_what_keys_do),
        cmocka_unit_test(test_echoes_bring_a_follower_into_step),
        cmocka_unit_test(test_the_pad_can_be_turned),
        cmocka_unit_test(test_refusals_change_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
