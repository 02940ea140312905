/* The rows and cells of a table in text, whatever parts them. */
#pragma once

#include <stdbool.h>

enum {
    SZ_MAX_CELLS = 64
};

typedef struct {
    int count; /* up to the last cell that is not empty */
    char *cell[SZ_MAX_CELLS];
} sz_cells;

/* A tab, semicolon, bar or comma; or a space, which stands for any run of spaces and tabs. */
char sz_cells_separator(const char *text);

/* Cuts one row off the text, which is overwritten, and adds the lines that it took to *line.
 * False if a quote is never closed. */
bool sz_cells_split(char **text, char separator, sz_cells *row, int *line);

/* Takes a decimal comma and a typographic minus too. */
bool sz_cell_number(const char *cell, double *number);

/* How many cells are numbers, and which is the first of them. */
int sz_cells_count_numbers(const sz_cells *row, int *first);

/* NumPy starts a comment with #, and MATLAB with %. */
static inline bool sz_starts_comment(const char *text)
{
    return *text == '#' || *text == '%';
}
