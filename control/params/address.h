/* OSC-style addresses on top of the parameter table, for OSC, the web page and render scripts. */
#pragma once

#include <cJSON.h>

#include "control/params/key.h"

/* Applies one message that changes a setting, or each that a pattern matches: /zone/...,
 * /programme/..., /master/..., /design/..., /tolerance/..., /room/... or
 * /speaker/<n>/{on,gain,delay,invert}. `arguments` is a JSON array. A refusal changes nothing, but
 * for a pattern's earlier matches, and its text does not repeat the address. Call sz_settings_check
 * after a bundle. A pose is taken as it is here: tracking.h smooths and predicts. */
sz_status sz_address_apply(sz_settings *settings, const char *address, const cJSON *arguments,
                           sz_error *error);

enum {
    SZ_MASTER_FADER = SZ_MAX_INPUTS
};

/* The mutes that a well-formed message sets to *on: a bit for each programme's, and
 * SZ_MASTER_FADER. The address may be a pattern. */
unsigned sz_address_read_mutes(const sz_settings *settings, const char *address,
                               const cJSON *arguments, bool *on);

/* One argument, as a switch takes it. */
sz_status sz_address_read_switch(const cJSON *argument, bool *on, sz_error *error);

/* True for the touch messages that TouchOSC adds, which are dropped in silence. */
bool sz_address_is_ignored(const char *address);

/* The messages that bring a client from `before` to `now`, as a new array of
 * {"address": ..., "args": [...]}. With `before` NULL, all current values. */
cJSON *sz_address_changes(const sz_settings *before, const sz_settings *now);

/* The messages, like those, of every address that matches. A value that is unset has no arguments.
 * With `fixed`, they include the keys that only the config sets, but no secret. */
sz_status sz_address_find(const sz_settings *settings, const char *pattern, bool fixed,
                          cJSON **messages, sz_error *error);

/* A new message with one slot's value, under the slot's first address. */
cJSON *sz_address_message(const sz_settings *settings, const sz_slot *slot);

/* Appends the messages for the loudspeakers' switches and trims. `before` may be NULL. */
void sz_address_add_speakers(cJSON *messages, const sz_array *before, const sz_array *now);
