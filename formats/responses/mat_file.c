#include "formats/responses/mat_file.h"

#include <stdio.h>

void sz_mat_name(char name[SZ_STORED_NAME_SIZE], const char *parent, size_t index, size_t count,
                 const char *field)
{
    if (!field)
        snprintf(name, SZ_STORED_NAME_SIZE, "%s{%zu}", parent, index + 1);
    else if (count > 1)
        snprintf(name, SZ_STORED_NAME_SIZE, "%s(%zu).%s", parent, index + 1, field);
    else
        snprintf(name, SZ_STORED_NAME_SIZE, "%s.%s", parent, field);
}
