/* The header of NumPy's .npy format, versions 1 to 3. */
#pragma once

#include "formats/responses/stored_array.h"

typedef struct {
    sz_stored_array array;
    size_t offset; /* of the first element */
    int width;     /* of an element, in bytes: 1, 2, 4 or 8 */
    bool integer, big_endian;
} sz_npy_header;

/* `bytes` start the file. Takes only floats and signed integers. */
sz_status sz_npy_parse(const char *bytes, size_t size, sz_npy_header *header, sz_error *error);
