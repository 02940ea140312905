/* What has to be known of two sets of settings before they are compared: how loud each is at a
 * listener's ears, and how long a switch may take. It is worked out on a thread of its own. */
#pragma once

#include "control/params/settings.h"
#include "engine/wake.h"

typedef struct sz_matching sz_matching;

typedef struct {
    double gain_db[2]; /* that make the two equally loud; one is 0, and the other no more */
    double switch_s;   /* enough for a change to either */
    sz_error error;    /* why they cannot be compared, or no text */
} sz_match;

/* The settings are checked, and are copied. Both are judged in the first one's room and places,
 * since the listener has only one. With a `zone` of -1 the gains are 0. `news` is raised at the
 * end. */
sz_status sz_matching_start(const sz_settings sides[2], int zone, sz_wake news,
                            sz_matching **matching, sz_error *error);

/* False until it has ended. */
bool sz_matching_result(const sz_matching *matching, sz_match *match);

/* Cancels it if need be. Accepts NULL. */
void sz_matching_free(sz_matching *matching);
