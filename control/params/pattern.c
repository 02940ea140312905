#include "control/params/pattern.h"

#include <stdint.h>
#include <string.h>

/* Bit i says that the pattern so far matches the first i characters of the address. */
__extension__ typedef unsigned __int128 positions;

typedef struct {
    int length;
    uint32_t character[SZ_MAX_MATCHED + 1];
    positions not_slash;
} subject;

bool sz_is_pattern(const char *address)
{
    return strpbrk(address, "*?[]{}");
}

/* The end of the list that `open` starts, or NULL. */
static const char *list_end(const char *open)
{
    const char *end = open + strcspn(open, *open == '[' ? "]/" : "}/");
    return *end && *end != '/' ? end : NULL;
}

sz_status sz_pattern_check(const char *pattern, sz_error *error)
{
    for (const char *c = pattern; (c = strpbrk(c, "[]{}")); c = list_end(c) + 1)
        if (*c == ']' || *c == '}' || !list_end(c))
            return sz_refuse(error, "the pattern has a %c with no partner", *c);
    return SZ_OK;
}

/* A character's bytes as one number, which sorts as its code point does. */
static uint32_t next_character(const char **text)
{
    uint32_t bytes = (unsigned char)*(*text)++;
    for (int i = 1; i < 4 && bytes >= 0xc0 && (**text & 0xc0) == 0x80; i++)
        bytes = bytes << 8 | (unsigned char)*(*text)++;
    return bytes;
}

/* Those of `from` at which a character within the range follows. */
static positions followed_by(const subject *address, positions from, uint32_t low, uint32_t high)
{
    positions found = 0;
    for (positions left = from; left; left &= left - 1) {
        const int i = (uint64_t)left ? __builtin_ctzll((uint64_t)left)
                                     : 64 + __builtin_ctzll((uint64_t)(left >> 64));
        if (i < address->length && address->character[i] >= low && address->character[i] <= high)
            found |= (positions)1 << i;
    }
    return found;
}

static positions after_literal(const subject *address, positions from, const char **pattern)
{
    const uint32_t wanted = next_character(pattern);
    return followed_by(address, from, wanted, wanted) << 1;
}

static positions after_set(const subject *address, positions from, const char *c, const char *end)
{
    const bool negated = *c == '!';
    positions found = 0;
    for (c += negated; c < end;) {
        const uint32_t low = next_character(&c);
        const bool range = *c == '-' && c + 1 < end;
        c += range;
        found |= followed_by(address, from, low, range ? next_character(&c) : low);
    }
    return ((negated ? from & ~found : found) & address->not_slash) << 1;
}

static positions after_words(const subject *address, positions from, const char *c, const char *end)
{
    positions found = 0;
    for (; c <= end; c++) {
        positions at = from;
        while (c < end && *c != ',')
            at = after_literal(address, at, &c);
        found |= at;
    }
    return found;
}

bool sz_pattern_matches(const char *pattern, const char *address)
{
    subject text = {0};
    for (; *address && text.length < SZ_MAX_MATCHED; text.length++) {
        text.not_slash |= (positions)(*address != '/') << text.length;
        text.character[text.length] = next_character(&address);
    }
    positions at = !*address;
    while (at && *pattern) {
        if (*pattern == '*') {
            /* The carry runs from each position to the end of its part of the address. */
            at |= ((at & text.not_slash) + text.not_slash) ^ text.not_slash;
            pattern++;
        } else if (*pattern == '?') {
            at = (at & text.not_slash) << 1;
            pattern++;
        } else if (*pattern == '[' || *pattern == '{') {
            const char *end = list_end(pattern);
            if (!end)
                return false;
            at = (*pattern == '[' ? after_set : after_words)(&text, at, pattern + 1, end);
            pattern = end + 1;
        } else {
            at = after_literal(&text, at, &pattern);
        }
    }
    return at >> text.length & 1;
}
