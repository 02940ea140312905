#include "formats/text/columns.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ADVICE "head the columns x, y and z, with any unit as in x (cm)"

typedef struct {
    sz_cells cells;
    sz_heading heading[SZ_MAX_CELLS];
    bool spaced;
    int best[SZ_COLUMN_UNKNOWN + 1]; /* the clearest column of each kind, or -1 */
    char text[4096];
} header;

/* Where spaces part the headings, "x [m]", "x / m" and "x in m" are still one each. */
static void join_units(sz_cells *cells)
{
    int count = 0;
    for (int i = 0; i < cells->count; i++) {
        char *cell = cells->cell[i];
        if (!count || !(strchr("([/", cell[0]) || sz_unit_metres(cell))) {
            cells->cell[count++] = cell;
            continue;
        }
        char *end = strchr(cells->cell[count - 1], '\0');
        memset(end, ' ', (size_t)(cell - end));
    }
    cells->count = count;
}

static bool split_header(const char *line, char separator, header *h)
{
    snprintf(h->text, sizeof h->text, "%.*s", (int)strcspn(line, "\n"), line);
    sz_cells_split(&(char *){h->text}, separator, &h->cells, &(int){0});
    h->spaced = separator == ' ';
    if (h->spaced)
        join_units(&h->cells);
    memset(h->best, -1, sizeof h->best);
    for (int i = 0; i < h->cells.count; i++) {
        h->heading[i] = sz_heading_read(h->cells.cell[i]);
        if (i == 0 && !h->cells.cell[0][strspn(h->cells.cell[0], "#")]) /* the rows' labels */
            h->heading[i].kind = SZ_COLUMN_OTHER;
        int *best = &h->best[h->heading[i].kind];
        if (*best < 0 || h->heading[i].clarity < h->heading[*best].clarity)
            *best = i;
    }
    return h->best[SZ_COLUMN_X] >= 0 && h->best[SZ_COLUMN_Y] >= 0;
}

/* A header that was typed apart from its rows, as NumPy's is, may have another separator. If the
 * line has no x and y, it is left split as the rows are. */
static bool read_header(const char *line, char separator, header *h)
{
    return (separator != ' ' && split_header(line, separator, h)) || split_header(line, ',', h) ||
           split_header(line, ' ', h) || split_header(line, separator, h);
}

bool sz_line_is_header(const char *line, char separator)
{
    header h;
    return read_header(line, separator, &h) &&
           (!h.spaced || separator == ' ' || h.best[SZ_COLUMN_UNKNOWN] < 0);
}

static sz_status refuse_heading(const char *heading, sz_error *error)
{
    return sz_refuse(error, "the heading \"%.60s\" is not understood; " ADVICE, heading);
}

static sz_status take_axis(const header *h, int axis, sz_columns *columns, sz_error *error)
{
    const int column = axis == 2 && h->best[axis] < 0 ? h->best[SZ_COLUMN_HEIGHT] : h->best[axis];
    columns->axis[axis] = column;
    if (column < 0)
        return SZ_OK;
    const sz_heading *chosen = &h->heading[column];
    if (chosen->clarity == SZ_HEADING_OBSCURE ||
        chosen->clarity > h->heading[h->best[SZ_COLUMN_X]].clarity)
        return refuse_heading(h->cells.cell[column], error);
    for (int i = column + 1; i < h->cells.count; i++)
        if (h->heading[i].kind == chosen->kind && h->heading[i].clarity == chosen->clarity &&
            h->heading[i].metres == chosen->metres)
            return sz_refuse(error, "both \"%.60s\" and \"%.60s\" may be %c; keep one",
                             h->cells.cell[column], h->cells.cell[i], 'x' + axis);
    columns->metres[axis] = chosen->metres;
    return SZ_OK;
}

static bool starts_a_count(const sz_cells *first)
{
    return !strcmp(first->cell[0], "0") || !strcmp(first->cell[0], "1");
}

static sz_status take_header(const header *h, const sz_cells *first, sz_columns *columns,
                             sz_error *error)
{
    *columns = (sz_columns){.named = true, .spaced = h->spaced, .width = h->cells.count};
    sz_status status = SZ_OK;
    for (int axis = 0; !status && axis < 3; axis++)
        status = take_axis(h, axis, columns, error);
    for (int i = 0; !status && i < h->cells.count; i++) {
        const sz_column_kind kind = columns->kind[i] = h->heading[i].kind;
        if ((kind != SZ_COLUMN_UNKNOWN && kind != SZ_COLUMN_ELEVATION) ||
            h->best[SZ_COLUMN_Z] >= 0 || i >= first->count ||
            !sz_cell_number(first->cell[i], &(double){0}))
            continue;
        /* With no z, these numbers may be the heights, unless they count the rows. */
        if (i == 0 && starts_a_count(first))
            columns->counted = true;
        else
            status = refuse_heading(h->cells.cell[i], error);
    }
    return status;
}

/* "Var1, Var2, Var3" and the like are what programs write for columns that have no names. */
static bool is_nameless(const sz_cells *cells)
{
    const size_t stem = strcspn(cells->cell[0], "0123456789");
    for (int i = 0; i < cells->count; i++) {
        char *end;
        if (strncmp(cells->cell[i], cells->cell[0], stem) != 0 ||
            strtol(cells->cell[i] + stem, &end, 10) != i + 1 || *end)
            return false;
    }
    return true;
}

static bool names_a_coordinate(const header *h)
{
    for (sz_column_kind kind = SZ_COLUMN_X; kind <= SZ_COLUMN_DISTANCE; kind++)
        if (h->best[kind] >= 0)
            return true;
    return false;
}

/* A line with no x and y may yet be meant as a header, if it has a cell for each column. */
static bool is_strange_header(const header *h, bool comment, const sz_cells *first)
{
    const int count = h->cells.count;
    if (count < 2 || is_nameless(&h->cells))
        return false;
    if (comment)
        return count == first->count && names_a_coordinate(h);
    if (sz_cells_count_numbers(&h->cells, &(int){0}))
        return false;
    if (count != first->count)
        return !h->spaced && names_a_coordinate(h);
    /* "Loudspeaker positions" is a title. */
    return !h->spaced || names_a_coordinate(h) || h->best[SZ_COLUMN_NUMBER] < 0;
}

/* A comment is a header if it fits the rows, with or without its mark as a heading. */
static bool read_comment(const char *line, char separator, const sz_cells *first, header *h,
                         bool *counted)
{
    const char *words = line + strspn(line, "#%");
    words += strspn(words, " \t");
    const bool found = read_header(words, separator, h);
    *counted = found && h->cells.count + 1 == first->count && line[0] == '#' && words > line + 1 &&
               starts_a_count(first);
    if (*counted)
        read_header(line, separator, h);
    return found && (h->cells.count == first->count ||
                     (!h->spaced && h->heading[h->best[SZ_COLUMN_X]].clarity == SZ_HEADING_PLAIN &&
                      h->heading[h->best[SZ_COLUMN_Y]].clarity == SZ_HEADING_PLAIN));
}

static sz_status take_unheaded(const sz_cells *first, sz_columns *columns, sz_error *error)
{
    int start = 0;
    const int numbers = sz_cells_count_numbers(first, &start);
    *columns =
        (sz_columns){.width = numbers, .axis = {start, start + 1, numbers > 2 ? start + 2 : -1}};
    if (!strcmp(first->cell[0], "x") || !strcmp(first->cell[0], "X"))
        return sz_refuse(error, "x is a row here; give each loudspeaker a row, and " ADVICE);
    if (numbers > 3)
        return sz_refuse(error,
                         "has %d numbers; head the columns x, y and z, and if these are decimal "
                         "commas, separate the cells with semicolons",
                         numbers);
    return SZ_OK;
}

typedef struct {
    const char *text;
    int number; /* 0 if there is none */
} noted_line;

sz_status sz_columns_find(char *above, char separator, const sz_cells *first, sz_columns *columns,
                          int *line, sz_error *error)
{
    header h;
    noted_line head = {0}, unit = {0}, strange = {0};
    bool counted = false, commented = true;
    for (int number = 1; above; number++) {
        const char *text = strsep(&above, "\n");
        const noted_line here = {text += strspn(text, " "), number};
        const bool comment = sz_starts_comment(text);
        if (comment ? read_comment(text, separator, first, &h, &counted)
                    : (read_header(text, separator, &h), sz_line_is_header(text, separator))) {
            if (commented || !comment) {
                head = here;
                commented = comment;
            }
            continue;
        }
        if (sz_remark_gives_unit(text))
            unit = here;
        if (sz_remark_gives_other_axes(text) || is_strange_header(&h, comment, first))
            strange = here;
    }

    if (!head.number && strange.number) {
        *line = strange.number;
        return sz_refuse(error, "\"%.80s\" is not understood as a header; " ADVICE, strange.text);
    }
    if (head.number && commented)
        read_comment(head.text, separator, first, &h, &counted);
    else if (head.number)
        read_header(head.text, separator, &h);
    const sz_status status =
        head.number ? take_header(&h, first, columns, error) : take_unheaded(first, columns, error);
    columns->counted |= head.number && commented && counted;
    if (status && head.number)
        *line = head.number;
    if (status || !unit.number || columns->metres[0])
        return status;
    *line = unit.number;
    return sz_refuse(error, "\"%.80s\" may give the unit; " ADVICE, unit.text);
}
