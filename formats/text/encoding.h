/* Text files as editors and spreadsheets save them. */
#pragma once

#include <stddef.h>

#include "dsp/base/error.h"

/* From UTF-8, UTF-16, UTF-32 or Latin-1 (as Windows extends it), with any byte-order mark and any
 * line ends, to UTF-8 with \n and plain spaces. The caller frees *text. Errors name `path`. */
sz_status sz_text_decode(const char *path, const char *bytes, size_t size, char **text,
                         sz_error *error);

/* The same for a file of at most SZ_MAX_CONFIG_BYTES. */
sz_status sz_text_read(const char *path, char **text, sz_error *error);
