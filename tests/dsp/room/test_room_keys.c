/* The keys of the room group that are more than a number. */
#include "control/config/config.h"
#include "control/params/address.h"
#include "control/params/param.h"
#include "dsp/base/memory.h"
#include "tests/dsp/room/rooms.h"
#include "tests/support/check.h"

static void temperature_sets_the_speed_of_sound(void **state)
{
    (void)state;
    sz_settings *settings = test_room_settings("temperature = 20;");
    assert_near(settings->scene.room.speed_of_sound, 343.21, 0.01);
    test_set(settings, "room.temperature=0");
    assert_near(settings->scene.room.speed_of_sound, 331.3, 1e-9);
    free(settings);
}

static void absorption_and_t60_replace_each_other(void **state)
{
    (void)state;
    sz_settings *settings = test_room_settings("t60 = 0.5;");
    const sz_room_settings *room = &settings->scene.room;
    test_set(settings, "room.absorption=(0.1, 0.2, (0.3, 0.35), 0.4, 0.5, 0.6)");
    assert_true(room->t60 == 0 && room->absorption.octaves == 2);
    assert_true(room->absorption.alpha[1][1] == 0.2 && room->absorption.alpha[2][1] == 0.35);
    test_set(settings, "room.t60=0.3");
    assert_int_equal(room->absorption.octaves, 0);
    free(settings);
}

static const char *const rooms[] = {
    "",
    "speed_of_sound = 1480;",
    "temperature = 23.7; aim = (0, 0); size = (3, 4, 5); origin = (0, 0, 0); t60 = 0.4;",
    "speed_of_sound = 340; absorption = 0.25;",
    "absorption = ((0.1, 0.2, 0.3), 0.2, 0.3, 0.4, 0.5, (1, 0, 0.5));",
};

static void saved_values_bring_any_room_to_any_other(void **state)
{
    (void)state;
    for (int pair = 0; pair < SZ_COUNT(rooms) * SZ_COUNT(rooms); pair++) {
        sz_settings *from = test_room_settings(rooms[pair % SZ_COUNT(rooms)]);
        sz_settings *to = test_room_settings(rooms[pair / SZ_COUNT(rooms)]);
        cJSON *values = sz_params_live_values(to);
        sz_error error;
        for (const cJSON *value = values->child; value; value = value->next)
            assert_ok(sz_param_set_live(from, value->string, value, &error), error);
        assert_memory_equal(&from->scene.room, &to->scene.room, sizeof to->scene.room);
        cJSON_Delete(values);
        free(from);
        free(to);
    }
}

static void echoed_messages_set_the_same_room(void **state)
{
    (void)state;
    for (int i = 0; i < SZ_COUNT(rooms); i++) {
        sz_settings *client = test_room_settings(""), *now = test_room_settings(rooms[i]);
        cJSON *messages = sz_address_changes(client, now);
        sz_error error;
        for (const cJSON *message = messages->child; message; message = message->next)
            assert_ok(sz_address_apply(client, cJSON_GetObjectItem(message, "address")->valuestring,
                                       cJSON_GetObjectItem(message, "args"), &error),
                      error);
        assert_memory_equal(&client->scene.room, &now->scene.room, sizeof now->scene.room);
        cJSON_Delete(messages);
        free(client);
        free(now);
    }
}

static void a_refusal_changes_nothing(void **state)
{
    (void)state;
    static const char *const bad[] = {
        "room.absorption=1.2",
        "room.absorption=(0.1, 0.2)",
        "room.absorption=(0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7)",
        "room.absorption=((0.1, 0.2), (0.1, 0.2, 0.3), 0.3, 0.4, 0.5, 0.6)",
        "room.absorption=((0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0))",
        "room.absorption=(())",
        "room.absorption=()",
        "room.size=(3, 4)",
        "room.size=(3, 4, 0)",
        "room.temperature=293",
        "room.tail=((1000, 0.1), (100, 0.3))",
        "room.tail=(1000, 0.1)",
        "room.axes=(\"sample\", \"speaker\", \"speaker\")",
        "room.axes=(\"speaker\", \"microphone\")",
    };
    const char *group =
        "t60 = 0.4; size = (5, 5, 5); tail = 0.2; axes = (\"speaker\", \"sample\");";
    sz_settings *settings = test_room_settings(group), *before = test_room_settings(group);
    for (int i = 0; i < SZ_COUNT(bad); i++) {
        sz_error error;
        require(sz_config_assign(settings, bad[i], &error) == SZ_BAD_INPUT, "%s passed", bad[i]);
        assert_contains(error.text, "must be");
        assert_memory_equal(&settings->scene.room, &before->scene.room, sizeof before->scene.room);
    }
    free(settings);
    free(before);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(temperature_sets_the_speed_of_sound),
        cmocka_unit_test(absorption_and_t60_replace_each_other),
        cmocka_unit_test(saved_values_bring_any_room_to_any_other),
        cmocka_unit_test(echoed_messages_set_the_same_room),
        cmocka_unit_test(a_refusal_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
