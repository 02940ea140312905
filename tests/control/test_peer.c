#include "control/params/peer.h"
#include "dsp/base/memory.h"
#include "tests/support/check.h"

static sz_error error;

static sz_peer peer_at(const char *host)
{
    sz_peer peer;
    assert_ok(sz_peer_parse(host, 9000, &peer, &error), error);
    return peer;
}

static void networks_hold_their_hosts_only(void **state)
{
    (void)state;
    static const struct {
        const char *network, *inside, *outside;
    } rows[] = {
        {"192.168.1.0/24", "192.168.1.255", "192.168.2.0"},
        {"192.168.1.77/24", "::ffff:192.168.1.3", "::192.168.1.3"},
        {"10.0.0.0/9", "10.127.255.255", "10.128.0.0"},
        {"10.0.0.7", "10.0.0.7", "10.0.0.6"},
        {"0.0.0.0/0", "203.0.113.9", "fd00::1"},
        {"fc00::/7", "fdff::1", "fe00::1"},
        {"::1", "::1", "127.0.0.1"},
    };
    for (int i = 0; i < SZ_COUNT(rows); i++) {
        sz_network network;
        const sz_peer inside = peer_at(rows[i].inside), outside = peer_at(rows[i].outside);
        assert_ok(sz_network_parse(rows[i].network, &network, &error), error);
        require(sz_network_holds(&network, &inside) && !sz_network_holds(&network, &outside), "%s",
                rows[i].network);
    }
}

static void what_is_no_network_is_refused(void **state)
{
    (void)state;
    static const char *const texts[] = {"",
                                        "tablet",
                                        "10.0.0",
                                        "10.0.0.0/",
                                        "10.0.0.0/-1",
                                        "10.0.0.0/33",
                                        "::/129",
                                        "10.0.0.*",
                                        "10.0.0.0/8/8",
                                        "10.0.0.0/99999999999999999999"};
    for (int i = 0; i < SZ_COUNT(texts); i++) {
        sz_network network;
        assert_int_equal(sz_network_parse(texts[i], &network, &error), SZ_BAD_INPUT);
        assert_contains(error.text, texts[i]);
    }
}

static bool is_own(const char *sender, const char *listener)
{
    const sz_peer from = peer_at(sender), to = peer_at(listener);
    return sz_peer_is_this_computer(&from, &to);
}

static void this_computer_is_told_from_others(void **state)
{
    (void)state;
    assert_true(is_own("127.0.0.1", "0.0.0.0") && is_own("::ffff:127.0.0.1", "::"));
    assert_true(is_own("::1", "::") && is_own("192.168.1.2", "192.168.1.2"));
    assert_false(is_own("192.168.1.3", "192.168.1.2") || is_own("0.0.0.0", "0.0.0.0"));
    const sz_peer v6 = peer_at("::1");
    assert_string_equal(sz_peer_describe(&v6).text, "[::1]:9000");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(networks_hold_their_hosts_only),
        cmocka_unit_test(what_is_no_network_is_refused),
        cmocka_unit_test(this_computer_is_told_from_others),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
