#pragma once

#include <stdbool.h>

/* True when every variable of a version 5 MAT file is there in full, and each compressed one
 * matches its checksum. libmatio may take a damaged file for one with other numbers in it. */
bool sz_mat5_is_whole(const char *path);
