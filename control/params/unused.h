/* Keys that were given but have no effect, by the `only_with` of their rows. */
#pragma once

#include "control/params/key.h"

/* Takes out of `keys` those that have an effect in these settings. Work that goes through several
 * settings does so for each, and warns of what is left. */
void sz_keys_drop_used(sz_key_set *keys, const sz_settings *settings);

/* Calls `warn` with a sentence for each of `keys` that has no effect in these settings. */
void sz_keys_warn_unused(const sz_key_set *keys, const sz_settings *settings,
                         void (*warn)(const char *text));

/* The sentence for one key: empty if the key has an effect. Fails only when out of memory. */
sz_status sz_key_explain_unused(const sz_settings *settings, const sz_slot *slot, sz_error *text);
