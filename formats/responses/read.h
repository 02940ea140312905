/* Reads a set of responses, whatever its format. */
#pragma once

#include "dsp/base/error.h"
#include "dsp/scene/room_settings.h"

typedef struct {
    const char *path;
    const sz_reading *reading;
    int speakers;
    const bool *dead; /* [speakers]: these may be silent, or have no file */
} sz_responses_request;

/* The samples as they are stored, with their `source` and any warnings. A refusal names the file.
 */
sz_status sz_responses_read(const sz_responses_request *request, sz_responses **responses,
                            sz_error *error);

/* False once a file of the set that was read from `path` has been changed, added or removed. */
bool sz_responses_are_current(const sz_responses *responses, const char *path);
