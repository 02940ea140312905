#include "formats/text/csv.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "dsp/base/limits.h"
#include "dsp/base/maths.h"
#include "formats/text/encoding.h"

enum {
    MAX_CELLS = 64,
    MAX_NUMBER = 64
};

typedef struct {
    int count; /* up to the last cell that is not empty */
    char *cell[MAX_CELLS];
} row;

typedef struct {
    char separator;
    bool named;    /* a header gave the columns */
    int column[3]; /* of x, y and z; z may be -1 */
    double metres[3];
    int width;         /* of the first row of numbers */
    int doubtful_line; /* a title with a number in it, which only a header shows to be one */
} table;

static char *trimmed(char *cell)
{
    cell += strspn(cell, " \t");
    for (size_t length = strlen(cell); length && isspace((unsigned char)cell[length - 1]);)
        cell[--length] = '\0';
    return cell;
}

/* Cuts one row off the text, and counts the lines that it took. */
static void split(char **text, char separator, row *cells, int *line)
{
    char *in = *text + (separator == ' ' ? strspn(*text, " ") : 0);
    cells->count = 0;
    for (int index = 0;; index++) {
        char *start = in, *out = in;
        for (bool quoted = false; *in && (quoted || (*in != separator && *in != '\n')); in++) {
            *line += *in == '\n';
            if (*in == '"')
                quoted = !quoted;
            else
                *out++ = *in;
        }
        const char end = *in;
        in += end != '\0';
        in += end == ' ' ? strspn(in, " ") : 0;
        *out = '\0';
        if (index < MAX_CELLS) {
            cells->cell[index] = trimmed(start);
            if (cells->cell[index][0])
                cells->count = index + 1;
        }
        if (end != separator)
            break;
    }
    ++*line;
    *text = in;
}

static bool read_number(const char *cell, double *number)
{
    char plain[MAX_NUMBER], *end;
    const bool minus = !strncmp(cell, "\xe2\x88\x92", 3);
    if (snprintf(plain, sizeof plain, "%s%s", minus ? "-" : "", cell + (minus ? 3 : 0)) >=
        MAX_NUMBER)
        return false;
    char *comma = strchr(plain, ',');
    if (comma)
        *comma = '.';
    *number = strtod(plain, &end);
    return end != plain && !*end && isfinite(*number);
}

/* Whether most lines with a digit have the separator outside quotes. A title may have any. */
static bool separates(const char *text, char separator)
{
    int votes = 0;
    while (*text) {
        bool quoted = false, digit = false, found = false;
        for (const bool comment = *text == '#'; *text && *text != '\n'; text++) {
            quoted ^= *text == '"';
            digit |= !comment && isdigit((unsigned char)*text);
            found |= !quoted && *text == separator;
        }
        text += *text != '\0';
        if (digit)
            votes += found ? 1 : -1;
    }
    return votes >= 0;
}

static char find_separator(const char *text)
{
    for (const char *separator = "\t;|,"; *separator; separator++)
        if (separates(text, *separator))
            return *separator;
    return ' ';
}

/* The axis that a heading such as "X", "x (cm)" or "pos_x_mm" names, or -1. */
static int heading_axis(const char *heading, double *metres)
{
    static const struct {
        const char *name;
        double metres;
    } units[] = {{"mm", 0.001},    {"cm", 0.01},       {"in", 0.0254},
                 {"inch", 0.0254}, {"inches", 0.0254}, {"ft", 0.3048}};
    int axis = -1;
    *metres = 1;
    while (*heading) {
        size_t length = 0;
        while (isalpha((unsigned char)heading[length]))
            length++;
        if (length == 1 && strchr("xyzXYZ", *heading))
            axis = tolower((unsigned char)*heading) - 'x';
        for (size_t i = 0; i < sizeof units / sizeof *units; i++) {
            /* In "x in m", the last word is the unit. */
            if (length == strlen(units[i].name) && !strncasecmp(heading, units[i].name, length))
                *metres = units[i].metres;
        }
        if ((length == 1 && *heading == 'm') || !strncasecmp(heading, "met", 3))
            *metres = 1;
        heading += length ? length : 1;
    }
    return axis;
}

static bool take_header(table *layout, const row *cells)
{
    table found = {layout->separator, true, {-1, -1, -1}, {1, 1, 1}, cells->count, 0};
    for (int i = cells->count - 1; i >= 0; i--) {
        double metres;
        const int axis = heading_axis(cells->cell[i], &metres);
        if (axis >= 0) {
            found.column[axis] = i;
            found.metres[axis] = metres;
        }
    }
    if (found.column[0] < 0 || found.column[1] < 0)
        return false;
    *layout = found;
    return true;
}

static int count_numbers(const row *cells, int *first)
{
    int count = 0;
    double number;
    for (int i = cells->count - 1; i >= 0; i--) {
        if (read_number(cells->cell[i], &number)) {
            count++;
            *first = i;
        }
    }
    return count;
}

static sz_status take_point(table *layout, const row *cells, cJSON *points, sz_error *error)
{
    int first = 0;
    const int numbers = count_numbers(cells, &first);
    if (!layout->named && !points->child) {
        layout->column[0] = first;
        layout->column[1] = first + 1;
        layout->column[2] = numbers > 2 ? first + 2 : -1;
        layout->width = numbers;
        if (numbers > 3)
            return sz_refuse(error,
                             "has %d numbers; head the columns x, y and z, and if these are "
                             "decimal commas, separate the cells with semicolons",
                             numbers);
    }
    if (!layout->named && numbers > layout->width)
        return sz_refuse(error, "has %d numbers, where the first row has %d", numbers,
                         layout->width);
    if (layout->named && cells->count > layout->width && layout->separator == ',')
        return sz_refuse(error, "has more cells than the header; with decimal commas, separate the "
                                "cells with semicolons");
    double point[3] = {0};
    for (int axis = 0; axis < 3; axis++) {
        const int column = layout->column[axis];
        const char *cell = column >= 0 && column < cells->count ? cells->cell[column] : "";
        if ((axis < 2 || cell[0]) && !read_number(cell, &point[axis]))
            return sz_refuse(error, "%c must be a number, not \"%.40s\"", 'x' + axis, cell);
        point[axis] *= layout->metres[axis];
    }
    if (cJSON_GetArraySize(points) == SZ_MAX_SPEAKERS)
        return sz_refuse(error, "the limit is %d loudspeakers", SZ_MAX_SPEAKERS);
    cJSON_AddItemToArray(points, cJSON_CreateDoubleArray(point, 3));
    return SZ_OK;
}

/* No row that may be a loudspeaker's is passed over, since all later ones would move up. */
static sz_status take_row(table *layout, const row *cells, int line, cJSON *points, sz_error *error)
{
    int first = 0;
    const int numbers = count_numbers(cells, &first);
    if (!cells->count || (!numbers && !points->child && take_header(layout, cells)))
        return SZ_OK;
    const char *start = cells->cell[0];
    if (start[0] == '#')
        return cells->count == 1 || !start[1] || start[1] == ' '
                   ? SZ_OK
                   : sz_refuse(error,
                               "\"%.40s\" may be a spreadsheet's error; mend it, or start a "
                               "comment with \"# \"",
                               start);
    if (points->child || layout->named || numbers > 1 || (numbers && first == 0))
        return take_point(layout, cells, points, error);
    if (numbers)
        layout->doubtful_line = line;
    return SZ_OK;
}

/* With no header, "1, x, y" cannot be told from "x, y, z". */
static bool may_be_numbered(const table *layout, const cJSON *points)
{
    const double start = points->child->child->valuedouble;
    int index = 0;
    for (const cJSON *point = points->child; point; point = point->next)
        if (point->child->valuedouble != start + index++)
            return false;
    return !layout->named && layout->width == 3 && index > 1 && (start == 0 || start == 1);
}

sz_status sz_csv_parse(const char *path, char *text, cJSON **made, sz_error *error)
{
    cJSON *points = cJSON_CreateArray();
    if (!points)
        return sz_out_of_memory(error);
    table layout = {.separator = find_separator(text), .metres = {1, 1, 1}};
    sz_status status = SZ_OK;
    for (int next = 1; !status && *text;) {
        const int line = next;
        row cells;
        split(&text, layout.separator, &cells, &next);
        status = take_row(&layout, &cells, line, points, error);
        if (status)
            sz_error_prefix(error, "%s:%d", path, line);
    }
    if (!status && !points->child)
        status = sz_refuse(error, "%s: has no row of x and y", path);
    else if (!status && layout.doubtful_line)
        status = sz_refuse(error,
                           "%s:%d: may be a title or a row that lacks its x; head the columns x, "
                           "y and z",
                           path, layout.doubtful_line);
    else if (!status && may_be_numbered(&layout, points))
        status = sz_refuse(error,
                           "%s: the first column may be x or the loudspeaker's number; head the "
                           "columns x, y and z",
                           path);
    if (status)
        cJSON_Delete(points);
    *made = status ? NULL : points;
    return status;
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
