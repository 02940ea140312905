/* Named scenes: an object of NAME: {KEY: value}, each with every live key. */
#pragma once

#include <cJSON.h>
#include <stddef.h>

#include "control/params/settings.h"

enum {
    SZ_MAX_PRESETS = 64,
    SZ_PRESET_NAME_SIZE = 64
};

/* True for the lone 0 or false that a tablet's button sends when it is let go. */
bool sz_is_release(const cJSON *arguments);

/* Sets each value but the master mute: recalling a scene never makes a muted array play. A zone
 * that no longer exists is logged and skipped, and any other unknown key is refused. After a
 * refusal the settings are half changed. */
sz_status sz_preset_recall(sz_settings *settings, const cJSON *values, sz_error *error);

/* The verb of a /preset/... message, and the name. One too long is cut to a length that is still
 * too long. */
const char *sz_preset_split(const char *address, const cJSON *arguments,
                            char name[SZ_PRESET_NAME_SIZE + 1]);

/* Applies one /preset/... message. `stored` is NULL when presets cannot be kept. It is never
 * changed: *altered, NULL at first, becomes a changed copy, which later calls go on with. */
sz_status sz_presets_apply(const cJSON *stored, cJSON **altered, sz_settings *settings,
                           const char *address, const cJSON *arguments, sz_error *error);

/* From and to the bytes of a presets file. The caller deletes or frees the result. */
sz_status sz_presets_parse(const char *bytes, size_t size, cJSON **presets, sz_error *error);
char *sz_presets_print(const cJSON *presets);
