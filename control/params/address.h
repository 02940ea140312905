/* OSC-style addresses on top of the parameter table, for OSC, the web page and render scripts. */
#pragma once

#include <cJSON.h>

#include "control/params/settings.h"

/* Applies one message that changes a setting: /zone/..., /programme/..., /master/..., /design/...,
 * /tolerance/..., /room/... or /speaker/<n>/{on,gain,delay,invert}. `arguments` is a JSON array. A
 * refusal changes nothing, and its text does not repeat the address. Call sz_settings_check after a
 * bundle. A pose is taken as it is here: tracking.h smooths and predicts. */
sz_status sz_address_apply(sz_settings *settings, const char *address, const cJSON *arguments,
                           sz_error *error);

/* True for a well-formed message to a mute. *programme is -1 for the master's. */
bool sz_address_read_mute(const sz_settings *settings, const char *address, const cJSON *arguments,
                          int *programme, bool *on);

/* True for the touch messages that TouchOSC adds, which are dropped in silence. */
bool sz_address_is_ignored(const char *address);

/* The messages that bring a client from `before` to `now`, as a new array of
 * {"address": ..., "args": [...]}. With `before` NULL, all current values. */
cJSON *sz_address_changes(const sz_settings *before, const sz_settings *now);
