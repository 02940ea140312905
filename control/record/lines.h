/* The text of a record, which tools/offline/script.c reads. */
#pragma once

#include <cJSON.h>
#include <stdio.h>

#include "control/params/settings.h"

/* Starts the first line, and is followed by the version. */
#define SZ_RECORD_HEADING "# soundzone record, version "

enum {
    SZ_RECORD_VERSION = 1
};

/* Any bytes, as valid UTF-8 on one line: those that are not printable become \xNN. */
void sz_print_text(FILE *out, const char *text);

/* The same for between quotes, where \ and " are escaped too. The caller frees it. */
char *sz_escape(const char *text);
/* Undoes that in place, and returns `text`. */
char *sz_unescape(char *text);

/* What a /filters line knows a set's files by. */
uint32_t sz_filter_set_checksum(const sz_filter_set *set);

/* An address and its arguments. Numbers read back exactly. */
void sz_print_message(FILE *out, const cJSON *message);

/* A /config line for each key of the scene that no message changes. */
void sz_print_config(FILE *out, const sz_settings *settings);

/* The lines that bring the scene and the mix of `written` to those of `played`, or with `all` that
 * bring any there. They are applied to `written`. */
void sz_print_changes(FILE *out, double seconds, sz_settings *written, const sz_settings *played,
                      bool all);
