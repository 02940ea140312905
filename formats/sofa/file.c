#include "formats/sofa/file.h"

#include <netcdf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_TABLE_VALUES = 1 << 24
};

bool sz_sofa_find(const sz_sofa_file *file, const char *name, sz_sofa_variable *variable)
{
    *variable = (sz_sofa_variable){.axes = "?"};
    int rank = 0, dimensions[sizeof variable->axes];
    if (nc_inq_varid(file->id, name, &variable->id) != NC_NOERR)
        return false;
    if (nc_inq_varndims(file->id, variable->id, &rank) != NC_NOERR ||
        rank >= (int)sizeof variable->axes ||
        nc_inq_vardimid(file->id, variable->id, dimensions) != NC_NOERR)
        return true;
    for (int i = 0; i < rank; i++) {
        char axis[NC_MAX_NAME + 1] = "";
        nc_inq_dimname(file->id, dimensions[i], axis);
        variable->axes[i] = strlen(axis) == 1 && strchr(SZ_SOFA_AXES, axis[0]) ? axis[0] : '?';
    }
    variable->axes[rank] = '\0';
    return true;
}

void sz_sofa_text(const sz_sofa_file *file, int variable, const char *name, char *text, size_t size)
{
    nc_type type = NC_NAT;
    size_t length = 0;
    char *string = NULL;
    memset(text, 0, size);
    if (nc_inq_att(file->id, variable, name, &type, &length) != NC_NOERR)
        return;
    if (type == NC_CHAR && length < size) {
        nc_get_att_text(file->id, variable, name, text);
    } else if (type == NC_STRING && length == 1 &&
               nc_get_att_string(file->id, variable, name, &string) == NC_NOERR) {
        snprintf(text, size, "%s", string ? string : "");
        nc_free_string(1, &string);
    }
}

sz_status sz_sofa_table_read(const sz_sofa_file *file, const char *name, const char *allowed,
                             sz_sofa_table *table, sz_error *error)
{
    sz_sofa_variable variable;
    *table = (sz_sofa_table){0};
    if (!sz_sofa_find(file, name, &variable))
        return SZ_OK;
    if (variable.axes[strspn(variable.axes, allowed)])
        return sz_refuse(error, "%s has the dimensions %s, but may only have those of %s", name,
                         variable.axes, allowed);

    size_t count = 1;
    for (int i = (int)strlen(variable.axes) - 1; i >= 0; i--) {
        const ptrdiff_t axis = strchr(SZ_SOFA_AXES, variable.axes[i]) - SZ_SOFA_AXES;
        table->stride[axis] = count;
        count *= file->size[axis];
        if (count > MAX_TABLE_VALUES)
            return sz_refuse(error, "%s holds more than %d values", name, MAX_TABLE_VALUES);
    }
    table->id = variable.id;
    table->count = count;
    table->values = calloc(count, sizeof *table->values);
    if (!table->values)
        return sz_out_of_memory(error);
    const int code = nc_get_var_double(file->id, variable.id, table->values);
    if (code != NC_NOERR)
        return sz_refuse(error, "%s is damaged (%s)", name, nc_strerror(code));
    for (size_t i = 0; i < count; i++)
        if (!sz_sofa_is_number(table->values[i]))
            return sz_refuse(error, "%s holds a value that is missing or not finite", name);
    return SZ_OK;
}
