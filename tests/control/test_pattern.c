#include <stdio.h>

#include "control/params/pattern.h"
#include "dsp/base/memory.h"
#include "dsp/base/random.h"
#include "tests/support/check.h"

static bool naive_set(const char *set, const char *end, char c)
{
    const bool negated = *set == '!';
    for (set += negated; set < end; set++) {
        const bool range = set + 2 < end && set[1] == '-';
        if (range ? c >= set[0] && c <= set[2] : c == *set)
            return !negated;
        set += range ? 2 : 0;
    }
    return negated;
}

/* By backtracking, for sound patterns in ASCII. */
static bool naive(const char *pattern, const char *address)
{
    const bool more = *address && *address != '/';
    const char *end = strchr(pattern, *pattern == '[' ? ']' : '}');
    switch (*pattern) {
    case '\0':
        return !*address;
    case '*':
        return naive(pattern + 1, address) || (more && naive(pattern, address + 1));
    case '?':
        return more && naive(pattern + 1, address + 1);
    case '[':
        return more && naive_set(pattern + 1, end, *address) && naive(end + 1, address + 1);
    case '{':
        for (const char *word = pattern + 1; word <= end; word += strcspn(word, ",}") + 1) {
            const size_t length = strcspn(word, ",}");
            if (!strncmp(word, address, length) && naive(end + 1, address + length))
                return true;
        }
        return false;
    default:
        return *pattern == *address && naive(pattern + 1, address + 1);
    }
}

static void it_agrees_with_backtracking(void **state)
{
    (void)state;
    static const char *const pieces[] = {"a", "b",     "/",    "*",     "*",      "?",    "[a-b]",
                                         "-", "[!a]",  "[b-]", "[--a]", "{a,ab}", "{,b}", "[",
                                         "]", "[!-b]", "{",    "}",     ",",      "!"};
    sz_random random = {15};
    int matched = 0;
    for (int trial = 0; trial < 300000; trial++) {
        /* The padding takes the positions across the middle and up to the end of their word. */
        char pattern[256] = "", address[256] = "";
        const int padding = (int[]){0, 60, SZ_MAX_MATCHED - 6}[trial % 3];
        char *p = (char *)memset(pattern, 'c', padding) + padding;
        char *a = (char *)memset(address, 'c', padding) + padding;
        for (int count = sz_random_index(&random, 7); count--;)
            p = stpcpy(p, pieces[sz_random_index(&random, SZ_COUNT(pieces))]);
        for (int count = sz_random_index(&random, 7); count--;)
            *a++ = "aabb/-"[sz_random_index(&random, 6)];
        const bool wanted = sz_pattern_check(pattern, NULL) == SZ_OK && naive(pattern, address);
        require(sz_pattern_matches(pattern, address) == wanted, "%s on %s", pattern, address);
        matched += wanted;
    }
    assert_above(matched, 5000);
}

static void a_character_may_have_several_bytes(void **state)
{
    (void)state;
    assert_true(sz_pattern_matches("/zone/s?ren/[à-ü]", "/zone/søren/é"));
    assert_false(sz_pattern_matches("/zone/s??ren", "/zone/søren"));
    assert_false(sz_pattern_matches("/[!ø]", "/ø"));
}

/* Backtracking would not finish these. */
static void many_stars_and_choices_take_no_time(void **state)
{
    (void)state;
    char pattern[512] = "", address[SZ_MAX_MATCHED + 2] = "", *end = pattern;
    memset(address, 'a', SZ_MAX_MATCHED);
    for (int i = 0; i < 50; i++)
        end = stpcpy(end, "*{a,aa}");
    assert_true(sz_pattern_matches(pattern, address));
    stpcpy(end, "b");
    assert_false(sz_pattern_matches(pattern, address));
    address[SZ_MAX_MATCHED] = 'a';
    assert_false(sz_pattern_matches("*", address));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_agrees_with_backtracking),
        cmocka_unit_test(a_character_may_have_several_bytes),
        cmocka_unit_test(many_stars_and_choices_take_no_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
