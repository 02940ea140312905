/* Everything in a MAT file, one item at a time, whichever its version. */
#pragma once

#include "formats/responses/stored_array.h"

enum {
    SZ_MAT_DEEPEST = 8 /* structs and cells within each other */
};

typedef enum {
    SZ_MAT_REAL,
    SZ_MAT_UNSIGNED,
    SZ_MAT_COMPLEX,
    SZ_MAT_STRUCT,
    SZ_MAT_CELL,
    SZ_MAT_OTHER, /* text, logical, sparse, a function or an object */
} sz_mat_kind;

typedef struct sz_mat_item sz_mat_item;
struct sz_mat_item {
    sz_stored_array array; /* named as in MATLAB: "ir", "lab.ir", "irs{2}" or "runs(2).ir" */
    sz_mat_kind kind;
    /* For the first two kinds, and only during the visit. False means damaged. */
    bool (*read)(const sz_mat_item *item, sz_stored_cursor *cursor);
    void *stored;
};

typedef struct {
    /* A struct or a cell comes before what is in it. Any status but SZ_OK ends the walk. */
    sz_status (*visit)(void *context, const sz_mat_item *item, sz_error *error);
    void *context;
    size_t held_bytes;  /* the most memory that the walk itself took */
    bool out_of_memory; /* and so a read failed, though the file is sound */
} sz_mat_visitor;

typedef sz_status sz_mat_walker(const char *path, sz_mat_visitor *visitor, sz_error *error);

/* Versions 5 to 7, and 7.3. */
sz_mat_walker sz_mat5_walk, sz_mat73_walk;

/* Names element `index`, from 0, of a cell, or with a `field` that of a struct of `count`. */
void sz_mat_name(char name[SZ_STORED_NAME_SIZE], const char *parent, size_t index, size_t count,
                 const char *field);

#define sz_mat_damaged(error) sz_refuse(error, "is truncated or damaged")
