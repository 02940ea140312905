/* MAT files of version 7.3, through libhdf5. libmatio refuses a whole file for one variable that it
 * does not know, such as any that Python's hdf5storage wrote. */
#include <hdf5.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "formats/responses/mat_file.h"

enum {
    MAX_ITEMS = 1 << 18, /* references may run in a circle */
    SLAB_ELEMENTS = 1 << 20,
    CHUNK_COPIES = 3, /* as stored, as inflated and as unshuffled */
};

typedef struct {
    sz_mat_visitor *visitor;
    hid_t visited;
    int items;
} walk;

static void read_class(hid_t object, char text[32])
{
    memset(text, 0, 32);
    const hid_t attribute = H5Aopen(object, "MATLAB_class", H5P_DEFAULT);
    const hid_t type = H5Aget_type(attribute), space = H5Aget_space(attribute);
    const bool one_string =
        H5Tget_class(type) == H5T_STRING && H5Sget_simple_extent_npoints(space) == 1;
    char *string = NULL;
    if (one_string && H5Tis_variable_str(type) > 0) {
        if (H5Aread(attribute, type, (void *)&string) >= 0 && string)
            snprintf(text, 32, "%s", string);
        H5free_memory(string);
    } else if (one_string && (H5Tget_size(type) >= 32 || H5Aread(attribute, type, text) < 0)) {
        snprintf(text, 32, "unknown");
    }
    H5Sclose(space);
    H5Tclose(type);
    H5Aclose(attribute);
}

/* An array with no class is taken as numbers. */
static bool is_numeric(const char *class)
{
    return !class[0] || !strcmp(class, "double") || !strcmp(class, "single") ||
           !strncmp(class + (class[0] == 'u'), "int", 3);
}

static sz_mat_kind kind_of(hid_t object, const char *class)
{
    if (H5Aexists(object, "MATLAB_object_decode") > 0 || H5Aexists(object, "MATLAB_sparse") > 0)
        return SZ_MAT_OTHER;
    if (H5Iget_type(object) == H5I_GROUP)
        return !class[0] || !strcmp(class, "struct") ? SZ_MAT_STRUCT : SZ_MAT_OTHER;
    const hid_t type = H5Dget_type(object);
    const H5T_class_t stored = H5Tget_class(type);
    const bool is_unsigned = stored == H5T_INTEGER && H5Tget_sign(type) == H5T_SGN_NONE;
    H5Tclose(type);
    if (stored == H5T_REFERENCE)
        return SZ_MAT_CELL;
    if (is_numeric(class) && stored == H5T_COMPOUND)
        return SZ_MAT_COMPLEX;
    if (!is_numeric(class) || (stored != H5T_FLOAT && stored != H5T_INTEGER))
        return SZ_MAT_OTHER;
    return is_unsigned ? SZ_MAT_UNSIGNED : SZ_MAT_REAL;
}

/* HDF5 lists the axes the other way round. An empty array is stored as the list of its sizes. */
static void read_shape(hid_t dataset, sz_stored_array *array)
{
    hsize_t size[H5S_MAX_RANK];
    const hid_t space = H5Dget_space(dataset);
    const bool empty =
        H5Aexists(dataset, "MATLAB_empty") > 0 || H5Sget_simple_extent_npoints(space) <= 0;
    for (int i = empty ? 0 : H5Sget_simple_extent_dims(space, size, NULL); i > 0; i--)
        sz_stored_add_axis(array, size[i - 1]);
    while (array->rank < 2)
        sz_stored_add_axis(array, empty ? 0 : 1);
    H5Sclose(space);
}

/* Reads slabs of whole chunks along the slowest axis, so that none is inflated twice. */
static bool read_item(const sz_mat_item *item, sz_stored_cursor *cursor)
{
    const walk *w = item->stored;
    hsize_t start[H5S_MAX_RANK] = {0}, size[H5S_MAX_RANK] = {1}, chunk[H5S_MAX_RANK] = {1};
    const hid_t space = H5Dget_space(w->visited), creation = H5Dget_create_plist(w->visited);
    const int rank = H5Sget_simple_extent_dims(space, size, NULL);
    size_t chunk_elements = 1;
    for (int i = H5Pget_chunk(creation, H5S_MAX_RANK, chunk); i > 0; i--)
        chunk_elements *= chunk[i - 1];
    const hsize_t rows = size[0], row = (hsize_t)item->array.count / rows;
    const hsize_t wanted = chunk[0] * (SLAB_ELEMENTS / (chunk[0] * row) + 1);
    const hsize_t step = wanted < rows ? wanted : rows;
    const size_t bytes =
        step * row * sizeof(float) + CHUNK_COPIES * chunk_elements * sizeof(double);
    if (bytes > w->visitor->held_bytes)
        w->visitor->held_bytes = bytes;

    float *slab = malloc(step * row * sizeof *slab);
    bool good = slab;
    w->visitor->out_of_memory |= !slab;
    for (; good && start[0] < rows; start[0] += step) {
        size[0] = rows - start[0] < step ? rows - start[0] : step;
        const hid_t memory = H5Screate_simple(rank, size, NULL);
        good = (rank == 0 ||
                H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, size, NULL) >= 0) &&
               H5Dread(w->visited, H5T_NATIVE_FLOAT, memory, space, H5P_DEFAULT, slab) >= 0;
        for (size_t i = 0; good && i < size[0] * row; i++)
            sz_stored_put(cursor, slab[i]);
        H5Sclose(memory);
    }
    free(slab);
    H5Pclose(creation);
    H5Sclose(space);
    return good;
}

static sz_status visit(walk *w, hid_t object, const char *name, int depth, sz_error *error);

/* The elements of a cell, or with a `field` its value in each element of a struct array. */
static sz_status visit_references(walk *w, hid_t dataset, const char *parent, const char *field,
                                  int depth, sz_error *error)
{
    sz_stored_array shape = {0};
    read_shape(dataset, &shape);
    if (shape.count == 0 || shape.count > MAX_ITEMS)
        return SZ_OK;
    const size_t count = (size_t)shape.count;
    hobj_ref_t *references = calloc(count, sizeof *references);
    if (!references)
        return sz_out_of_memory(error);
    sz_status status = SZ_OK;
    if (H5Dread(dataset, H5T_STD_REF_OBJ, H5S_ALL, H5S_ALL, H5P_DEFAULT, references) < 0)
        status = sz_mat_damaged(error);
    for (size_t i = 0; status == SZ_OK && i < count; i++) {
        char name[SZ_STORED_NAME_SIZE];
        sz_mat_name(name, parent, i, count, field);
        const hid_t object = H5Rdereference2(dataset, H5P_DEFAULT, H5R_OBJECT, &references[i]);
        status = visit(w, object, name, depth + 1, error);
        H5Oclose(object);
    }
    free(references);
    return status;
}

/* A struct array keeps each field as references with no class, one for each element. */
static bool is_field_of_array(hid_t object)
{
    char class[32];
    read_class(object, class);
    return !class[0] && kind_of(object, class) == SZ_MAT_CELL;
}

/* The variables, when there is no `parent`. Names that start with # are MATLAB's own, and a link
 * could lead to any other file. */
static sz_status visit_fields(walk *w, hid_t group, const char *parent, int depth, sz_error *error)
{
    H5G_info_t about;
    if (H5Gget_info(group, &about) < 0)
        return sz_mat_damaged(error);
    sz_status status = SZ_OK;
    for (hsize_t i = 0; status == SZ_OK && i < about.nlinks; i++) {
        char field[SZ_STORED_NAME_SIZE], name[SZ_STORED_NAME_SIZE];
        H5L_info_t link;
        if (H5Lget_name_by_idx(group, ".", H5_INDEX_NAME, H5_ITER_INC, i, field, sizeof field,
                               H5P_DEFAULT) < 0)
            return sz_mat_damaged(error);
        if (field[0] == '#' || H5Lget_info(group, field, &link, H5P_DEFAULT) < 0 ||
            link.type != H5L_TYPE_HARD)
            continue;
        const hid_t object = H5Oopen(group, field, H5P_DEFAULT);
        if (parent)
            sz_mat_name(name, parent, 0, 1, field);
        status = parent && is_field_of_array(object)
                     ? visit_references(w, object, parent, field, depth, error)
                     : visit(w, object, parent ? name : field, depth + 1, error);
        H5Oclose(object);
    }
    return status;
}

static sz_status visit(walk *w, hid_t object, const char *name, int depth, sz_error *error)
{
    if (object < 0)
        return sz_mat_damaged(error);
    if (++w->items > MAX_ITEMS)
        return sz_refuse(error, "holds more than %d variables, fields and cells", MAX_ITEMS);
    char class[32];
    read_class(object, class);
    sz_mat_item item = {.kind = kind_of(object, class), .read = read_item, .stored = w};
    snprintf(item.array.name, sizeof item.array.name, "%s", name);
    if (H5Iget_type(object) == H5I_DATASET)
        read_shape(object, &item.array);
    w->visited = object;
    const sz_status status = w->visitor->visit(w->visitor->context, &item, error);
    if (status != SZ_OK || depth > SZ_MAT_DEEPEST)
        return status;
    if (item.kind == SZ_MAT_CELL)
        return visit_references(w, object, name, NULL, depth, error);
    return item.kind == SZ_MAT_STRUCT ? visit_fields(w, object, name, depth, error) : SZ_OK;
}

sz_status sz_mat73_walk(const char *path, sz_mat_visitor *visitor, sz_error *error)
{
    walk w = {.visitor = visitor};
    sz_status status;
    /* libhdf5 would print each failure, and some are only a missing attribute. */
    H5E_BEGIN_TRY
    {
        const hid_t file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
        status = visit_fields(&w, file, NULL, 0, error);
        H5Fclose(file);
    }
    H5E_END_TRY
    return status;
}
