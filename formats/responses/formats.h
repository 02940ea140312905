/* The readers behind read.h. A reader leaves it to its caller to name the
 * path, and to free the set after a refusal. */
#pragma once

#include "formats/responses/read.h"

typedef sz_status sz_responses_reader(const sz_responses_request *request, sz_responses **responses,
                                      sz_error *error);

sz_responses_reader sz_folder_read, sz_mat_read, sz_npy_read;
