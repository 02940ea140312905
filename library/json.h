/* Building a report. A failed allocation is remembered, so that only the end needs a check. */
#pragma once

#include <cJSON.h>
#include <stdbool.h>

#include "dsp/base/error.h"
#include "library/soundzone/soundzone.h"

typedef struct {
    cJSON *root;
    bool failed;
} sz_json;

/* Gives `item` to an object, or with a NULL name to a list. Returns it, or NULL after a failure,
 * which may be passed on as a parent. */
cJSON *sz_json_add(sz_json *json, cJSON *parent, const char *name, cJSON *item);
/* NaN is written as null, and so is a NULL text. */
void sz_json_number(sz_json *json, cJSON *parent, const char *name, double number);
void sz_json_text(sz_json *json, cJSON *parent, const char *name, const char *text);

/* Takes the tree, whatever the status. */
sz_status sz_json_finish(sz_json *json, soundzone_report **report, sz_error *error);
