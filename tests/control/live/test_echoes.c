#include <stdio.h>

#include "control/live/echoes.h"
#include "control/live/packet.h"
#include "tests/support/check.h"

static sz_echoes *echoes;
static cJSON *present;
static double now;

static int subscribe(void **state)
{
    (void)state;
    echoes = sz_echoes_new();
    present = cJSON_CreateArray();
    now = 100;
    return 0;
}

static int unsubscribe(void **state)
{
    (void)state;
    sz_echoes_free(echoes);
    cJSON_Delete(present);
    return 0;
}

/* The newest value stands first in `present`, where it is found first. */
static void tell(const char *address, double value)
{
    cJSON *message = sz_message_new(address, cJSON_CreateDoubleArray(&value, 1));
    sz_echoes_note_sent(echoes, message, now += 0.01);
    cJSON_InsertItemInArray(present, 0, message);
}

static bool is_echo(const char *address, double value)
{
    cJSON *message = sz_message_new(address, cJSON_CreateFloatArray(&(float){value}, 1));
    const bool echo = sz_echoes_recognise(echoes, message, present, now += 0.01);
    cJSON_Delete(message);
    return echo;
}

static void echo_eight_values(void)
{
    for (int i = 0; i < 8; i++) {
        tell("/zone/a/x", i / 7.0);
        assert_true(is_echo("/zone/a/x", i / 7.0));
    }
}

static void a_remote_that_never_echoes_may_go_back_and_forth(void **state)
{
    (void)state;
    tell("/master/mute", 0);
    tell("/master/mute", 1);
    for (int i = 0; i < 40; i++) {
        assert_false(is_echo("/master/mute", i % 2));
        tell("/master/mute", i % 2);
        assert_true(is_echo("/master/mute", i % 2)); /* sent twice, to be sure */
    }
}

static void a_late_echo_counts_once_and_not_for_ever(void **state)
{
    (void)state;
    echo_eight_values();
    for (int x = 2; x <= 5; x++)
        tell("/zone/a/x", x);
    assert_true(is_echo("/zone/a/x", 2));
    assert_false(is_echo("/zone/a/x", 2));
    assert_true(is_echo("/zone/a/x", 3));
    now += 6;
    assert_false(is_echo("/zone/a/x", 4));
}

static void a_button_that_does_not_echo_works_beside_faders_that_do(void **state)
{
    (void)state;
    tell("/master/mute", 0);
    echo_eight_values();
    tell("/master/mute", 1);
    tell("/master/mute", 0);
    for (int i = 1; i < 6; i++) {
        assert_false(is_echo("/master/mute", i % 2));
        tell("/master/mute", i % 2);
    }
}

static void its_own_changes_are_expected_back_only_from_a_remote_that_returns_them(void **state)
{
    (void)state;
    echo_eight_values();
    for (int i = 0; i < 6; i++) {
        assert_false(is_echo("/zone/a/x", 2 + i % 2));
        tell("/zone/a/x", 2 + i % 2);
    }
    sz_echoes_expect(echoes, true);
    assert_true(is_echo("/zone/a/x", 2));
}

static void an_older_design_value_makes_no_override_unless_the_remote_moved_on_itself(void **state)
{
    (void)state;
    tell("/zone/a/design/xi", 0.9);
    tell("/zone/a/design/xi", 0.5);
    assert_true(is_echo("/zone/a/design/xi", 0.9));
    assert_false(is_echo("/design/xi", 0.25));
    tell("/zone/a/design/xi", 0.25);
    assert_false(is_echo("/zone/a/design/xi", 0.5));
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, subscribe, unsubscribe)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_remote_that_never_echoes_may_go_back_and_forth),
        TEST(a_late_echo_counts_once_and_not_for_ever),
        TEST(a_button_that_does_not_echo_works_beside_faders_that_do),
        TEST(its_own_changes_are_expected_back_only_from_a_remote_that_returns_them),
        TEST(an_older_design_value_makes_no_override_unless_the_remote_moved_on_itself),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
