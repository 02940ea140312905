#include "formats/text/csv.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/limits.h"
#include "formats/text/columns.h"
#include "formats/text/encoding.h"

typedef struct {
    char separator;
    sz_columns columns;
    int count;
    double points[SZ_MAX_SPEAKERS][3];
    double last_number[SZ_MAX_CELLS]; /* in each column of loudspeakers' numbers */
    bool headed;                      /* a header has passed, so every row from here is a point */
    int doubtful_line;  /* a title with a number in it, which only a header shows to be one */
    bool pandas_header; /* so far, as pandas writes nameless columns: 0,1 above fractions */
} table;

static sz_status check_width(const table *t, const sz_cells *row, sz_error *error)
{
    const sz_columns *columns = &t->columns;
    const int numbers = sz_cells_count_numbers(row, &(int){0});
    if (!columns->named)
        return numbers > columns->width
                   ? sz_refuse(error, "has %d numbers, where the first row has %d", numbers,
                               columns->width)
                   : SZ_OK;
    if (row->count > columns->width && t->separator == ',')
        return sz_refuse(error, "has more cells than the header; with decimal commas, separate the "
                                "cells with semicolons");
    const int last = columns->width - 1;
    const bool note_last = columns->kind[last] >= SZ_COLUMN_OTHER && t->separator == ' ' &&
                           last < row->count && !sz_cell_number(row->cell[last], &(double){0});
    const bool surplus = row->count > columns->width && !note_last &&
                         sz_cell_number(row->cell[columns->width], &(double){0});
    /* With spaces between cells, a heading of two words or an empty cell shifts the others. */
    const bool shifted = columns->spaced && row->count < columns->width &&
                         columns->axis[0] + columns->axis[1] > 1 &&
                         (columns->kind[last] <= SZ_COLUMN_HEIGHT || row->count < last);
    if (surplus || shifted)
        return sz_refuse(error, "has %d cells, and the header %d; give each column one heading",
                         row->count, columns->width);
    return SZ_OK;
}

/* The rows' order numbers the loudspeakers, and the headings give the unit. No cell may differ. */
static sz_status check_other_cells(table *t, const sz_cells *row, sz_error *error)
{
    const sz_columns *columns = &t->columns;
    for (int i = 0; i < row->count; i++) {
        const sz_column_kind kind =
            columns->named && i < columns->width ? columns->kind[i] : SZ_COLUMN_UNKNOWN;
        if (i < columns->axis[0] && sz_label_is_summary(row->cell[i]))
            return sz_refuse(error, "the row \"%.20s\" may be no loudspeaker; remove or rename it",
                             row->cell[i]);
        const double metres = sz_unit_metres(row->cell[i]);
        if (kind == SZ_COLUMN_UNKNOWN && metres && metres != 1 && !columns->metres[0] &&
            (t->separator != ' ' || i == row->count - 1))
            return sz_refuse(error,
                             "\"%.20s\" may be the unit; give it in the headings, as in x (cm)",
                             row->cell[i]);
        const bool counted = columns->counted && i == 0;
        double number;
        if ((kind != SZ_COLUMN_NUMBER && !counted) || !sz_cell_number(row->cell[i], &number))
            continue;
        if (t->count && counted && number != t->last_number[i] + 1)
            return sz_refuse(error, "the first column does not count the rows, and has no heading "
                                    "that is understood; head the columns x, y and z");
        if (t->count && number < t->last_number[i])
            return sz_refuse(error, "loudspeaker %g comes after %g; sort the rows by number",
                             number, t->last_number[i]);
        t->last_number[i] = number;
    }
    return SZ_OK;
}

/* Millimetres run into thousands, which spreadsheets group as 1,250 or, with semicolons, 1.250. */
static bool may_be_grouped(const table *t, const char *cell)
{
    cell += strcspn(cell, "0123456789");
    const size_t digits = strspn(cell, "0123456789");
    return cell[0] != '0' && digits <= 3 &&
           (cell[digits] == ',' || (cell[digits] == '.' && t->separator == ';')) &&
           strlen(cell + digits) == 4;
}

static sz_status take_coordinate(table *t, const sz_cells *row, int axis, sz_error *error)
{
    const double *metres = t->columns.metres;
    const int column = t->columns.axis[axis];
    const char *cell = column >= 0 && column < row->count ? row->cell[column] : "";
    double value = 0;
    if ((axis < 2 || cell[0]) && !sz_cell_number(cell, &value))
        return sz_refuse(error, "%c must be a number, not \"%.40s\"", 'x' + axis, cell);
    for (int other = 0; value != 0 && !metres[axis] && other < 3; other++)
        if (metres[other] && metres[other] != 1)
            return sz_refuse(error, "%c has a unit and %c has none; give one in each heading",
                             'x' + other, 'x' + axis);
    if (metres[axis] == 0.001 && may_be_grouped(t, cell))
        return sz_refuse(error,
                         "\"%.40s\" may be a fraction or thousands; write no separator of "
                         "thousands, and no more than two decimals",
                         cell);
    t->points[t->count][axis] = metres[axis] ? value * metres[axis] : value;
    if (cell[0])
        t->pandas_header &= t->count ? t->columns.width == 3 || strchr(cell, '.')
                                     : column == axis && cell[0] == '0' + axis && !cell[1];
    return SZ_OK;
}

static sz_status take_point(table *t, const sz_cells *row, sz_error *error)
{
    if (t->count == SZ_MAX_SPEAKERS)
        return sz_refuse(error, "the limit is %d loudspeakers", SZ_MAX_SPEAKERS);
    sz_status status = check_width(t, row, error);
    for (int axis = 0; !status && axis < 3; axis++)
        status = take_coordinate(t, row, axis, error);
    if (!status)
        status = check_other_cells(t, row, error);
    t->count++;
    return status;
}

/* No row that may be a loudspeaker's is passed over, since all later ones would move up. `source`
 * is the row as it was before it was split. */
static sz_status classify(table *t, const sz_cells *row, const char *source, int line,
                          bool *is_point, sz_error *error)
{
    int first = 0;
    const int numbers = sz_cells_count_numbers(row, &first);
    *is_point = false;
    if (!row->count)
        return SZ_OK;
    const char *start = row->cell[0];
    if (sz_starts_comment(start)) {
        if (start[0] == '%' || row->count == 1 || !start[1] || strchr(" #", start[1]) ||
            (!t->count && !numbers && sz_line_is_header(source, t->separator)))
            return SZ_OK;
        return sz_refuse(
            error,
            "\"%.40s\" may be a spreadsheet's error; mend it, or start a comment with \"# \"",
            start);
    }
    if (!numbers && !t->count && sz_line_is_header(source, t->separator)) {
        t->headed = true;
        return SZ_OK;
    }
    *is_point = t->count || t->headed || numbers > 1 || (numbers && first == 0);
    if (numbers && !*is_point)
        t->doubtful_line = line;
    return SZ_OK;
}

/* `copy` starts equal to `text`. */
static sz_status take_rows(table *t, const char *path, char *text, char *copy, sz_error *error)
{
    char *rest = text;
    for (int next = 1; *rest;) {
        int line = next;
        char *source = copy + (rest - text);
        sz_cells row;
        bool is_point = false;
        sz_status status = sz_cells_split(&rest, t->separator, &row, &next)
                               ? classify(t, &row, source, line, &is_point, error)
                               : sz_refuse(error, "unclosed quote: a \" has no partner");
        if (is_point && !t->count) {
            *source = '\0';
            status = sz_columns_find(copy, t->separator, &row, &t->columns, &line, error);
        }
        if (is_point && !status)
            status = take_point(t, &row, error);
        if (status) {
            sz_error_prefix(error, "%s:%d", path, line);
            return status;
        }
    }
    return t->count ? SZ_OK : sz_refuse(error, "%s: has no row of x and y", path);
}

/* With no header, "1, x, y" cannot be told from "x, y, z". */
static bool may_be_numbered(const table *t)
{
    const double start = t->points[0][0];
    for (int i = 0; i < t->count; i++)
        if (t->points[i][0] != start + i)
            return false;
    return t->columns.width == 3 && t->count > 1 && (start == 0 || start == 1);
}

static sz_status check_unheaded(const table *t, const char *path, sz_error *error)
{
    if (t->doubtful_line)
        return sz_refuse(
            error, "%s:%d: may be a title or a row that lacks its x; head the columns x, y and z",
            path, t->doubtful_line);
    if (may_be_numbered(t))
        return sz_refuse(error,
                         "%s: the first column may be x or the loudspeaker's number; head the "
                         "columns x, y and z",
                         path);
    if (t->pandas_header && t->count > 1)
        return sz_refuse(error,
                         "%s: the first row may be a position or the columns' numbers; head the "
                         "columns x, y and z",
                         path);
    return SZ_OK;
}

static cJSON *to_json(const table *t)
{
    cJSON *points = cJSON_CreateArray();
    for (int i = 0; points && i < t->count; i++) {
        if (!cJSON_AddItemToArray(points, cJSON_CreateDoubleArray(t->points[i], 3))) {
            cJSON_Delete(points);
            return NULL;
        }
    }
    return points;
}

sz_status sz_csv_parse(const char *path, char *text, cJSON **made, sz_error *error)
{
    *made = NULL;
    char *copy = strdup(text);
    if (!copy)
        return sz_out_of_memory(error);
    table t = {.separator = sz_cells_separator(text), .pandas_header = true};
    sz_status status = take_rows(&t, path, text, copy, error);
    free(copy);
    if (!status && !t.columns.named)
        status = check_unheaded(&t, path, error);
    if (status)
        return status;
    *made = to_json(&t);
    return *made ? SZ_OK : sz_out_of_memory(error);
}

sz_status sz_csv_read(const char *path, cJSON **points, sz_error *error)
{
    char *text = NULL;
    sz_status status = sz_text_read(path, &text, error);
    if (!status)
        status = sz_csv_parse(path, text, points, error);
    free(text);
    return status;
}
