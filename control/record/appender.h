/* A new file that grows on a thread of its own, so that nobody waits for the disk. It only ever
 * gets whole pieces. What cannot be written is kept, and tried again. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "dsp/base/error.h"

typedef struct sz_appender sz_appender;

/* Makes the file and its folders, or on a full disk leaves that for later. If the file exists, it
 * fails with EEXIST in errno. `path` outlives the appender. */
sz_status sz_appender_start(const char *path, sz_appender **appender, sz_error *error);

/* Writes what is left and frees. False if some of it could not be written. Accepts NULL. */
bool sz_appender_stop(sz_appender *appender);

/* False, with nothing done, if too much is waiting already. */
bool sz_appender_put(sz_appender *appender, const char *bytes, size_t size);

/* Why the last write failed, or no text. */
void sz_appender_problem(sz_appender *appender, sz_error *problem);
