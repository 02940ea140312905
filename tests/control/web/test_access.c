/* The rules alone: nothing here opens a socket. */
#include "control/web/access.h"

#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "dsp/base/memory.h"
#include "tests/support/check.h"

static sz_access bound_to(const char *bind, const char *state_path)
{
    sz_web_settings settings = {0};
    snprintf(settings.bind, sizeof settings.bind, "%s", bind);
    sz_access access;
    sz_error error;
    assert_ok(sz_access_init(&access, &settings, state_path, &error), error);
    return access;
}

static void only_loopback_goes_without_a_token(void **state)
{
    (void)state;
    const char *const open[] = {"127.0.0.1", "127.3.2.1", "::1", "localhost"};
    for (int i = 0; i < SZ_COUNT(open); i++) {
        const sz_access access = bound_to(open[i], "");
        assert_true(sz_access_token_ok(&access, NULL));
    }
    const char *const guarded[] = {"0.0.0.0", "::", "192.0.2.7", "2001:db8::1"};
    for (int i = 0; i < SZ_COUNT(guarded); i++) {
        const sz_access access = bound_to(guarded[i], ""), again = bound_to(guarded[i], "");
        assert_string_not_equal(access.settings.token, again.settings.token);
        assert_false(sz_access_token_ok(&access, NULL));
        assert_false(sz_access_token_ok(&access, ""));
        char link[SZ_LINK_SIZE];
        sz_access_link(&access, 9080, link);
        assert_null(strstr(link, "0.0.0.0"));
        assert_true(sz_access_token_ok(&access, strchr(link, '=') + 1));
        assert_false(sz_access_token_ok(&again, strchr(link, '=') + 1));
    }
}

static void a_token_must_match_in_full(void **state)
{
    (void)state;
    const sz_web_settings settings = {.bind = "::1", .token = "twelve-chars"};
    sz_access access;
    sz_error error;
    assert_ok(sz_access_init(&access, &settings, "", &error), error);
    assert_true(sz_access_token_ok(&access, "twelve-chars"));
    assert_false(sz_access_token_ok(&access, "twelve-char"));
    assert_false(sz_access_token_ok(&access, "twelve-charss"));
    assert_false(sz_access_token_ok(&access, "Twelve-chars"));
    char link[SZ_LINK_SIZE];
    sz_access_link(&access, 81, link);
    assert_string_equal(link, "http://[::1]:81/?token=twelve-chars");
}

static void a_made_token_outlives_a_restart_in_a_private_file(void **state)
{
    (void)state;
    char folder[] = "/tmp/soundzone-XXXXXX", state_path[64], token_path[80];
    require(mkdtemp(folder), "no temporary folder");
    snprintf(state_path, sizeof state_path, "%s/state", folder);
    snprintf(token_path, sizeof token_path, "%s.token", state_path);
    const sz_access first = bound_to("0.0.0.0", state_path);
    const sz_access second = bound_to("0.0.0.0", state_path);
    assert_string_equal(first.settings.token, second.settings.token);
    struct stat about;
    assert_int_equal(stat(token_path, &about), 0);
    assert_int_equal(about.st_mode & 0777, 0600);

    assert_int_equal(truncate(token_path, 3), 0);
    const sz_access third = bound_to("0.0.0.0", state_path);
    assert_int_equal(strlen(third.settings.token), 20);
    assert_string_not_equal(first.settings.token, third.settings.token);
    unlink(token_path);
    rmdir(folder);
}

static void hosts_are_addresses_or_this_machines_names(void **state)
{
    (void)state;
    sz_access access = bound_to("127.0.0.1", "");
    strcpy(access.machine, "lab-pc");
    strcpy(access.settings.hosts[access.settings.host_count++], "lab.example.org");
    const char *const good[] = {"127.0.0.1:9080", "localhost",   "LOCALHOST:1",    "[::1]:9080",
                                "192.0.2.7",      "lab-pc:9080", "lab.example.org"};
    for (int i = 0; i < SZ_COUNT(good); i++)
        require(sz_access_host_ok(&access, good[i]), "%s was refused", good[i]);
    const char *const bad[] = {"",
                               "other.example",
                               "localhost.other.example",
                               "[::1",
                               "[localhost]",
                               "127.0.0.1.other.example",
                               "[::1]x",
                               "localhost:80x",
                               "localhost:1; script-src *",
                               "lab-pc.local"};
    for (int i = 0; i < SZ_COUNT(bad); i++)
        require(!sz_access_host_ok(&access, bad[i]), "%s was taken", bad[i]);
    assert_false(sz_access_host_ok(&access, NULL));
    strcpy(access.settings.token, "twelve-chars");
    assert_true(sz_access_host_ok(&access, "lab-pc.local:9080"));
}

static void an_origin_is_the_pages_own(void **state)
{
    (void)state;
    const char *host = "127.0.0.1:9080";
    assert_true(sz_access_origin_ok(NULL, host));
    assert_true(sz_access_origin_ok("http://127.0.0.1:9080", host));
    const char *const bad[] = {"",
                               "null",
                               "http://127.0.0.1:9081",
                               "http://127.0.0.1:90801",
                               "http://other.example",
                               "file://127.0.0.1:9080"};
    for (int i = 0; i < SZ_COUNT(bad); i++)
        require(!sz_access_origin_ok(bad[i], host), "%s was taken", bad[i]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_loopback_goes_without_a_token),
        cmocka_unit_test(a_token_must_match_in_full),
        cmocka_unit_test(a_made_token_outlives_a_restart_in_a_private_file),
        cmocka_unit_test(hosts_are_addresses_or_this_machines_names),
        cmocka_unit_test(an_origin_is_the_pages_own),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
