#include <stdio.h>

#include "control/live/inbox.h"
#include "tests/support/check.h"

typedef struct {
    sz_inbox *inbox;
    char heard[1024];
} pair;

static int open_pair(void **state)
{
    pair *both = *state = calloc(1, sizeof *both);
    require(both, "out of memory");
    both->inbox = sz_inbox_new();
    return !both->inbox;
}

static int close_pair(void **state)
{
    pair *both = *state;
    sz_inbox_free(both->inbox);
    free(both);
    return 0;
}

/* A packet is an address, a NUL and a number: the inbox looks no further than the address. */
static void post(const pair *both, const char *address, int first, int last)
{
    for (int number = first; number <= last; number++) {
        char bytes[64];
        const int size = snprintf(bytes, sizeof bytes, "%s%c%d", address, 0, number);
        assert_true(sz_inbox_put(both->inbox, &(sz_datagram){.bytes = bytes, .size = size}, 0));
    }
}

static void note(void *context, const sz_datagram *packet, sz_mutes mutes)
{
    (void)mutes;
    char *heard = ((pair *)context)->heard;
    sprintf(heard + strlen(heard), "%s ", packet->bytes + strlen(packet->bytes) + 1);
}

static void a_full_inbox_still_takes_a_mute(void **state)
{
    pair *both = *state;
    static const char bytes[1000];
    const sz_datagram packet = {.bytes = bytes, .size = sizeof bytes};
    int taken = 0;
    while (taken < 10000 && sz_inbox_put(both->inbox, &packet, 0))
        taken++;
    assert_in_range(taken, 500, 2000);
    assert_true(sz_inbox_put(both->inbox, &packet, 1));
}

static void a_few_moves_all_arrive(void **state)
{
    pair *both = *state;
    post(both, "/zone/a/xy", 1, 5);
    sz_inbox_take(both->inbox, note, both);
    assert_string_equal(both->heard, "1 2 3 4 5 ");
}

static void a_backlog_loses_only_moves_that_are_replaced(void **state)
{
    pair *both = *state;
    post(both, "/zone/a/xy", 1, 20);
    post(both, "/preset/save", 21, 22);
    post(both, "/zone/b/pad", 23, 30);
    post(both, "/zone/a/xy", 31, 40);
    post(both, "/zone/b/pad", 41, 62);
    post(both, "/zone/a/mute", 63, 64);
    sz_inbox_take(both->inbox, note, both);
    assert_string_equal(both->heard, "20 21 22 40 62 63 64 ");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(a_full_inbox_still_takes_a_mute, open_pair, close_pair),
        cmocka_unit_test_setup_teardown(a_few_moves_all_arrive, open_pair, close_pair),
        cmocka_unit_test_setup_teardown(a_backlog_loses_only_moves_that_are_replaced, open_pair,
                                        close_pair),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
