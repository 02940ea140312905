/* MAT files of versions 5 to 7, through libmatio. */
#include <matio.h>
#include <stdint.h>
#include <stdio.h>

#include "formats/responses/mat_file.h"

enum {
    NODE_BYTES = 1024 /* what libmatio keeps for a field or a cell besides its numbers, at most */
};

/* libmatio reports some damage only to its log, and would print that. */
static _Thread_local bool complained;

/* The message became const in libmatio 1.5.27. */
typedef int log_setter_of_old(const char *, void (*)(int, char *));
typedef __typeof__(_Generic(&Mat_LogInitFunc, log_setter_of_old *: (char *)0, default: (const char *)0)) log_message;

static void note_complaint(int level, log_message message)
{
    (void)message;
    complained |= (level & (MATIO_LOG_LEVEL_ERROR | MATIO_LOG_LEVEL_CRITICAL)) != 0;
}

typedef struct {
    mat_t *file;
    sz_mat_visitor *visitor;
    matvar_t *visited;
    size_t held_bytes; /* of this variable: what is nested in a compressed one is read at once */
} walk;

static sz_mat_kind kind_of(const matvar_t *array)
{
    switch (array->isLogical ? MAT_C_EMPTY : array->class_type) {
    case MAT_C_STRUCT:
        return SZ_MAT_STRUCT;
    case MAT_C_CELL:
        return SZ_MAT_CELL;
    case MAT_C_DOUBLE:
    case MAT_C_SINGLE:
    case MAT_C_INT8:
    case MAT_C_INT16:
    case MAT_C_INT32:
    case MAT_C_INT64:
        return array->isComplex ? SZ_MAT_COMPLEX : SZ_MAT_REAL;
    case MAT_C_UINT8:
    case MAT_C_UINT16:
    case MAT_C_UINT32:
    case MAT_C_UINT64:
        return array->isComplex ? SZ_MAT_COMPLEX : SZ_MAT_UNSIGNED;
    default:
        return SZ_MAT_OTHER;
    }
}

static double element(const matvar_t *array, size_t i)
{
    switch (array->class_type) {
    case MAT_C_DOUBLE:
        return ((const double *)array->data)[i];
    case MAT_C_SINGLE:
        return ((const float *)array->data)[i];
    case MAT_C_INT8:
        return ((const int8_t *)array->data)[i];
    case MAT_C_UINT8:
        return ((const uint8_t *)array->data)[i];
    case MAT_C_INT16:
        return ((const int16_t *)array->data)[i];
    case MAT_C_UINT16:
        return ((const uint16_t *)array->data)[i];
    case MAT_C_INT32:
        return ((const int32_t *)array->data)[i];
    case MAT_C_UINT32:
        return ((const uint32_t *)array->data)[i];
    case MAT_C_INT64:
        return (double)((const int64_t *)array->data)[i];
    default:
        return (double)((const uint64_t *)array->data)[i];
    }
}

static bool read_item(const sz_mat_item *item, sz_stored_cursor *cursor)
{
    const walk *w = item->stored;
    matvar_t *array = w->visited;
    const size_t count = (size_t)item->array.count;
    if ((!array->data && Mat_VarReadDataAll(w->file, array)) || complained || !array->data ||
        array->nbytes != count * Mat_SizeOfClass(array->class_type))
        return false;
    for (size_t i = 0; i < count; i++)
        sz_stored_put(cursor, element(array, i));
    return true;
}

static sz_status visit(walk *w, matvar_t *array, const char *name, int depth, sz_error *error)
{
    sz_mat_item item = {.kind = kind_of(array), .read = read_item, .stored = w};
    snprintf(item.array.name, sizeof item.array.name, "%s", name);
    for (int i = 0; array->dims && i < array->rank; i++)
        sz_stored_add_axis(&item.array, array->dims[i]);
    const size_t count = (size_t)fmin(item.array.count, 1e15);
    w->visited = array;
    sz_status status = w->visitor->visit(w->visitor->context, &item, error);
    w->held_bytes += NODE_BYTES + array->nbytes * (array->isComplex ? 2 : 1);
    if ((item.kind != SZ_MAT_STRUCT && item.kind != SZ_MAT_CELL) || depth == SZ_MAT_DEEPEST ||
        !array->data)
        return status;

    char *const *fields = item.kind == SZ_MAT_STRUCT ? Mat_VarGetStructFieldnames(array) : NULL;
    const size_t width = fields ? Mat_VarGetNumberOfFields(array) : item.kind == SZ_MAT_CELL;
    const size_t parts = array->nbytes / sizeof(matvar_t *);
    for (size_t i = 0; status == SZ_OK && width > 0 && i < parts; i++) {
        matvar_t *part = ((matvar_t **)array->data)[i];
        char whole[SZ_STORED_NAME_SIZE];
        sz_mat_name(whole, name, i / width, count, fields ? fields[i % width] : NULL);
        if (part)
            status = visit(w, part, whole, depth + 1, error);
    }
    return status;
}

sz_status sz_mat5_walk(const char *path, sz_mat_visitor *visitor, sz_error *error)
{
    Mat_LogInitFunc("soundzone", note_complaint);
    complained = false;
    walk w = {.file = Mat_Open(path, MAT_ACC_RDONLY), .visitor = visitor};
    if (!w.file)
        return sz_mat_damaged(error);
    sz_status status = SZ_OK;
    for (matvar_t *variable; status == SZ_OK && (variable = Mat_VarReadNextInfo(w.file));) {
        /* MATLAB keeps the contents of its objects in a last array of bytes, which has no name. */
        w.held_bytes = 0;
        if (variable->name && variable->name[0] && variable->class_type != MAT_C_OPAQUE)
            status = visit(&w, variable, variable->name, 0, error);
        if (w.held_bytes > visitor->held_bytes)
            visitor->held_bytes = w.held_bytes;
        Mat_VarFree(variable);
    }
    Mat_Close(w.file);
    return status == SZ_OK && complained ? sz_mat_damaged(error) : status;
}
