/* Whole files, read with a limit and replaced atomically. Errors name the file. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "dsp/base/error.h"
#include "dsp/base/limits.h"

/* The bytes, with a NUL after them, for the caller to free. */
sz_status sz_file_read(const char *path, size_t limit, char **bytes, size_t *size, sz_error *error);

/* After a crash at any moment, `path` holds either its old bytes or all of the new. */
sz_status sz_file_write(const char *path, const void *bytes, size_t size, sz_error *error);

/* For libraries that write by name: write to the draft, then commit or discard it. */
typedef struct {
    char path[SZ_PATH_SIZE + 16]; /* write here */
    char target[SZ_PATH_SIZE];
} sz_draft;

sz_status sz_draft_begin(sz_draft *draft, const char *path, sz_error *error);
sz_status sz_draft_commit(const sz_draft *draft, sz_error *error);
void sz_draft_discard(const sz_draft *draft);

/* Makes a folder and any missing parents. */
sz_status sz_make_folders(const char *path, sz_error *error);

/* Whether a file of this name may hold a format whose endings are listed, as in "aif aiff". That is
 * so unless the name's ending promises some other format. */
bool sz_ending_fits(const char *path, const char *endings);
