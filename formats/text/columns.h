/* Which columns of a table hold x, y and z, by the lines above its first row. */
#pragma once

#include "dsp/base/error.h"
#include "formats/text/cells.h"
#include "formats/text/heading.h"

typedef struct {
    bool named;       /* a header gave the columns */
    bool spaced;      /* its headings were told apart by spaces alone */
    bool counted;     /* the first column is understood only if it counts the rows */
    int width;        /* its cells; with no header, the numbers in the first row */
    int axis[3];      /* the columns of x, y and z; z may be -1 */
    double metres[3]; /* 0 where no unit is given */
    sz_column_kind kind[SZ_MAX_CELLS];
} sz_columns;

/* Whether a line has headings for both x and y, understood or not. */
bool sz_line_is_header(const char *line, char separator);

/* `above` is the text before the row `first`, and is overwritten. On a refusal, *line becomes the
 * line at fault if that is in `above`. */
sz_status sz_columns_find(char *above, char separator, const sz_cells *first, sz_columns *columns,
                          int *line, sz_error *error);
