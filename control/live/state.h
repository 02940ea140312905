/* The live changes on top of a config: an object of KEY: {"value": live, "config": replaced}.
 * Keeping what each change replaced lets a later edit of that key in the config win over it. */
#pragma once

#include <cJSON.h>
#include <stddef.h>

#include "control/params/settings.h"

/* How `settings` differ from a config's sz_params_live_values. NULL when out of memory. */
cJSON *sz_state_changes(const cJSON *config_values, const sz_settings *settings);

/* Makes the changes to settings that come from a config, but for keys edited since. After a
 * refusal the settings are half changed. The caller checks them as a whole. */
sz_status sz_state_apply(sz_settings *settings, const cJSON *changes, sz_error *error);

/* The same for checked settings, which stay so: it makes every change that fits. Returns how many
 * do not, logs each, and leaves the first reason in `error`. */
int sz_state_restore(sz_settings *settings, const cJSON *changes, sz_error *error);

/* From and to the bytes of a state file. The caller deletes or frees the result. */
sz_status sz_state_parse(const char *bytes, size_t size, cJSON **changes, sz_error *error);
char *sz_state_print(const cJSON *changes);
