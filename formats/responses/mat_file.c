#include "formats/responses/mat_file.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "formats/responses/mat5_check.h"

enum {
    DEEPEST_STRUCT = 8
};

/* libmatio reports some damage only to its log, and would print that. */
static _Thread_local bool complained;

static void note_complaint(int level, char *message)
{
    (void)message;
    complained |= (level & (MATIO_LOG_LEVEL_ERROR | MATIO_LOG_LEVEL_CRITICAL)) != 0;
}

static sz_status refuse_damaged(sz_error *error)
{
    return sz_refuse(error, "is truncated or damaged");
}

sz_status sz_mat_open(const char *path, mat_t **file, sz_error *error)
{
    Mat_LogInitFunc("soundzone", note_complaint);
    complained = false;
    *file = Mat_Open(path, MAT_ACC_RDONLY);
    if (*file && !complained && (Mat_GetVersion(*file) == MAT_FT_MAT73 || sz_mat5_is_whole(path)))
        return SZ_OK;
    if (*file)
        Mat_Close(*file);
    *file = NULL;
    return refuse_damaged(error);
}

static bool is_numeric(const matvar_t *array)
{
    return array->class_type >= MAT_C_DOUBLE && array->class_type <= MAT_C_UINT64 &&
           !array->isLogical;
}

static size_t element_count(const matvar_t *array)
{
    size_t count = 1;
    for (int i = 0; i < array->rank; i++)
        count *= array->dims[i];
    return count;
}

static bool is_lone_struct(const matvar_t *array)
{
    return array->class_type == MAT_C_STRUCT && element_count(array) == 1;
}

/* The arrays that could hold responses. */
typedef struct {
    int count;
    char last[SZ_MAT_NAME_SIZE], text[300];
} listing;

static void list_array(listing *list, matvar_t *array, const char *name, int depth)
{
    if (is_lone_struct(array) && depth < DEEPEST_STRUCT) {
        char *const *fields = Mat_VarGetStructFieldnames(array);
        for (unsigned i = 0; fields && i < Mat_VarGetNumberOfFields(array); i++) {
            matvar_t *field = Mat_VarGetStructFieldByIndex(array, i, 0);
            char whole[SZ_MAT_NAME_SIZE];
            snprintf(whole, sizeof whole, "%s.%s", name, fields[i] ? fields[i] : "");
            if (field)
                list_array(list, field, whole, depth + 1);
        }
    } else if (is_numeric(array) && element_count(array) > 1) {
        const size_t used = strlen(list->text);
        snprintf(list->text + used, sizeof list->text - used, "%s\"%s\"", used ? ", " : "", name);
        snprintf(list->last, sizeof list->last, "%s", name);
        list->count++;
    }
}

static listing list_file(mat_t *file)
{
    listing list = {0};
    Mat_Rewind(file);
    for (matvar_t *variable; (variable = Mat_VarReadNextInfo(file)); Mat_VarFree(variable))
        if (variable->name)
            list_array(&list, variable, variable->name, 0);
    return list;
}

static void look_up(mat_t *file, sz_mat_array *found)
{
    char name[SZ_MAT_NAME_SIZE], *rest = name;
    memcpy(name, found->name, sizeof name);
    found->array = found->variable = Mat_VarReadInfo(file, strsep(&rest, "."));
    while (found->array && rest)
        found->array = is_lone_struct(found->array)
                           ? Mat_VarGetStructFieldByName(found->array, strsep(&rest, "."), 0)
                           : NULL;
}

static sz_status check_array(sz_mat_array *found, sz_error *error)
{
    const matvar_t *array = found->array;
    if (array->isComplex)
        return sz_refuse(error, "\"%s\" is complex, but impulse responses are real", found->name);
    if (element_count(array) == 0)
        return sz_refuse(error, "\"%s\" is empty", found->name);
    for (int i = 0; i < 3; i++)
        found->size[i] = i < array->rank ? array->dims[i] : 1;
    if (found->size[0] * found->size[1] * found->size[2] != element_count(array))
        return sz_refuse(error, "\"%s\" has %d axes, but responses have at most three", found->name,
                         array->rank);
    return SZ_OK;
}

sz_status sz_mat_find(mat_t *file, const char *name, sz_mat_array *found, sz_error *error)
{
    *found = (sz_mat_array){0};
    if (name) {
        snprintf(found->name, sizeof found->name, "%s", name);
        look_up(file, found);
        if (found->array && is_numeric(found->array))
            return check_array(found, error);
    }
    const listing list = list_file(file);
    if (complained)
        return refuse_damaged(error);
    if (list.count == 0)
        return sz_refuse(error, "holds no array of numbers, as a variable or a struct's field");
    if (name)
        return sz_refuse(error, "holds no array of numbers called \"%s\"; it has %s", name,
                         list.text);
    if (list.count > 1)
        return sz_refuse(error, "holds %s: name the responses in room.variables", list.text);
    memcpy(found->name, list.last, sizeof found->name);
    look_up(file, found);
    return found->array ? check_array(found, error) : refuse_damaged(error);
}

void sz_mat_release(sz_mat_array *found)
{
    Mat_VarFree(found->variable);
    found->variable = found->array = NULL;
}

static float element(const matvar_t *array, size_t i)
{
    switch (array->class_type) {
    case MAT_C_DOUBLE:
        return (float)((const double *)array->data)[i];
    case MAT_C_SINGLE:
        return ((const float *)array->data)[i];
    case MAT_C_INT8:
        return ((const int8_t *)array->data)[i];
    case MAT_C_INT16:
        return ((const int16_t *)array->data)[i];
    case MAT_C_INT32:
        return (float)((const int32_t *)array->data)[i];
    default:
        return (float)((const int64_t *)array->data)[i];
    }
}

static bool is_signed(const matvar_t *array)
{
    const enum matio_classes type = array->class_type;
    return type != MAT_C_UINT8 && type != MAT_C_UINT16 && type != MAT_C_UINT32 &&
           type != MAT_C_UINT64;
}

sz_status sz_mat_copy(mat_t *file, sz_mat_array *found, float *to, const size_t stride[3],
                      sz_error *error)
{
    matvar_t *array = found->array;
    if (!is_signed(array))
        return sz_refuse(error, "\"%s\" is unsigned, but a pressure swings both ways", found->name);
    if ((!array->data && Mat_VarReadDataAll(file, array)) || complained || !array->data ||
        array->nbytes != element_count(array) * Mat_SizeOfClass(array->class_type))
        return refuse_damaged(error);
    size_t next = 0;
    for (size_t k = 0; k < found->size[2]; k++)
        for (size_t j = 0; j < found->size[1]; j++)
            for (size_t i = 0; i < found->size[0]; i++)
                to[i * stride[0] + j * stride[1] + k * stride[2]] = element(array, next++);
    return SZ_OK;
}
