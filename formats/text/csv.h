/* Loudspeaker positions from a table, as a spreadsheet saves it. */
#pragma once

#include <cJSON.h>

#include "dsp/base/error.h"

/* Gives an array of [x, y, z] in metres, for the caller to delete. `text` is decoded, and is
 * overwritten. Errors name `path` and the line. docs/config.md says what is understood. */
sz_status sz_csv_parse(const char *path, char *text, cJSON **made, sz_error *error);

sz_status sz_csv_read(const char *path, cJSON **points, sz_error *error);
