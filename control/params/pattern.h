/* OSC 1.0's address patterns: *, ?, [a-z], [!a-z] and {one,two}. None of them matches a "/". */
#pragma once

#include <stdbool.h>

#include "dsp/base/error.h"

enum {
    SZ_MAX_MATCHED = 127 /* characters of an address; a longer one matches nothing */
};

bool sz_is_pattern(const char *address);

/* Refuses a bracket or brace with no partner in its part of the address. */
sz_status sz_pattern_check(const char *pattern, sz_error *error);

/* Reads the pattern once and never goes back, so its time is linear in the pattern's length. Both
 * are UTF-8. A faulty pattern matches nothing. */
bool sz_pattern_matches(const char *pattern, const char *address);
