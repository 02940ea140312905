/* The loudspeakers measured so far, kept in a folder beside the output until all are done. */
#pragma once

#include <stdbool.h>

#include "dsp/measure/survey.h"

typedef struct {
    char folder[SZ_PATH_SIZE - 32];
} sz_journal;

/* The folder notes each thing that all parts of one measurement must share. Parts that were made
 * otherwise are refused, unless `restart` discards them. The microphones' positions may be NULL. */
sz_status sz_journal_open(sz_journal *journal, const char *output, const sz_survey_plan *plan,
                          const sz_array *array, const sz_point *microphones, bool restart,
                          sz_error *error);

bool sz_journal_has(const sz_journal *journal, int speaker);
sz_status sz_journal_read(const sz_journal *journal, int speaker, sz_responses **responses,
                          sz_error *error);
sz_status sz_journal_write(const sz_journal *journal, int speaker, const sz_responses *responses,
                           sz_error *error);
void sz_journal_discard(const sz_journal *journal, int speaker);

/* How many loudspeakers it holds. */
int sz_journal_count(const sz_journal *journal);

/* Removes the folder with the journal's own files, and nothing else. */
void sz_journal_remove(const sz_journal *journal);
