/* The loudspeakers measured so far, kept in a folder beside the output until all are done. */
#pragma once

#include <stdbool.h>

#include "dsp/acoustics/responses.h"
#include "dsp/base/error.h"
#include "dsp/base/limits.h"

typedef struct {
    char folder[SZ_PATH_SIZE - 32];
} sz_journal;

/* `plan` has a line for each thing that all parts of one measurement must share. Parts that were
 * made to another plan are refused, unless `restart` discards them. */
sz_status sz_journal_open(sz_journal *journal, const char *output, const char *plan, bool restart,
                          sz_error *error);

bool sz_journal_has(const sz_journal *journal, int speaker);
sz_status sz_journal_read(const sz_journal *journal, int speaker, sz_responses **responses,
                          sz_error *error);
sz_status sz_journal_write(const sz_journal *journal, int speaker, const sz_responses *responses,
                           sz_error *error);

/* How many loudspeakers it holds. */
int sz_journal_count(const sz_journal *journal);

/* Removes the folder with the journal's own files, and nothing else. */
void sz_journal_remove(const sz_journal *journal);
