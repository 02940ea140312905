/* Config files. Errors give the file, the line, the key and what is allowed. None of these calls
 * sz_settings_check, which has to wait for any measured responses. */
#pragma once

#include <stddef.h>

#include "control/params/settings.h"

/* Defaults, then the file's keys. */
sz_status sz_config_read(sz_settings *settings, const char *path, sz_error *error);

/* The same for the bytes of a file that is at `path`. */
sz_status sz_config_parse(sz_settings *settings, const char *path, const char *bytes, size_t size,
                          sz_error *error);

/* One KEY=VALUE of --set. The value is written as in a config; a word needs no quotes. A
 * relative path that is missing beside the config is also looked for in the working folder. */
sz_status sz_config_assign(sz_settings *settings, const char *assignment, sz_error *error);

/* Puts the file in front of an error of sz_settings_check, and the line of the key that it names.
 */
void sz_config_blame(const char *path, sz_error *error);
