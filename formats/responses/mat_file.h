/* The arrays of numbers in a MAT file of version 5 to 7.3, through libmatio. Errors leave it to the
 * caller to name the file. */
#pragma once

#include <matio.h>

#include "dsp/base/error.h"

enum {
    SZ_MAT_NAME_SIZE = 128
};

typedef struct {
    matvar_t *variable; /* owns the array */
    matvar_t *array;    /* the variable itself, or a field within it */
    char name[SZ_MAT_NAME_SIZE];
    size_t size[3]; /* 1 along any axis that the file leaves out */
} sz_mat_array;

/* Close it with Mat_Close. */
sz_status sz_mat_open(const char *path, mat_t **file, sz_error *error);

/* Finds "variable" or "struct.field" without reading its numbers. With no name, finds the only
 * array that could hold responses. Release it even after a refusal. */
sz_status sz_mat_find(mat_t *file, const char *name, sz_mat_array *found, sz_error *error);
void sz_mat_release(sz_mat_array *found);

/* Puts element (i, j, k) at to[i * stride[0] + j * stride[1] + k * stride[2]]. */
sz_status sz_mat_copy(mat_t *file, sz_mat_array *found, float *to, const size_t stride[3],
                      sz_error *error);
