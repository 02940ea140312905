/* The two ways of telling which of a folder's files holds what. */
#pragma once

#include "formats/responses/read.h"

/* Paths within the folder, none of them hidden, in no order. */
typedef struct {
    int count;
    sz_file_name *name;
} sz_folder_listing;

/* Each fills in `files`, whose names the caller frees even after a refusal, and may reorder the
 * listing. */

/* One WAV file for each loudspeaker. Numbers in the names count by value. */
sz_status sz_files_in_natural_order(sz_folder_listing *listing, const sz_responses_request *request,
                                    sz_source_files *files, sz_warnings *warnings, sz_error *error);

/* By the numbers that stand where room.pattern has {speaker} and {microphone}. */
sz_status sz_files_by_pattern(sz_folder_listing *listing, const sz_responses_request *request,
                              sz_source_files *files, sz_warnings *warnings, sz_error *error);

/* With as many channels as files, only the names tell the loudspeakers from the microphones. */
void sz_warn_of_square_set(const sz_source_files *files, sz_warnings *warnings);
