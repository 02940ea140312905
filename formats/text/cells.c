#include "formats/text/cells.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_NUMBER = 64
};

/* Whether most lines with a digit have the separator outside quotes. A title may have any. */
static bool separates(const char *text, char separator)
{
    int votes = 0;
    while (*text) {
        bool quoted = false, digit = false, found = false;
        for (const bool comment = sz_starts_comment(text); *text && *text != '\n'; text++) {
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

char sz_cells_separator(const char *text)
{
    for (const char *separator = "\t;|,"; *separator; separator++)
        if (separates(text, *separator))
            return *separator;
    return ' ';
}

static char *trimmed(char *cell)
{
    cell += strspn(cell, " \t");
    for (size_t length = strlen(cell); length && isspace((unsigned char)cell[length - 1]);)
        cell[--length] = '\0';
    return cell;
}

static bool parts(char c, char separator)
{
    return c == separator || (separator == ' ' && c == '\t');
}

bool sz_cells_split(char **text, char separator, sz_cells *row, int *line)
{
    char *in = *text;
    const bool comment = sz_starts_comment(in + strspn(in, " "));
    bool quoted = false, more = true;
    row->count = 0;
    for (int index = 0; more; index++) {
        in += strspn(in, separator == ' ' ? " \t" : " ");
        char *start = in, *out = in;
        /* Elsewhere a quote is a plain character, as in 5" woofer. */
        const bool quotes = *in == '"' && !comment;
        for (; *in && (quoted || (!parts(*in, separator) && *in != '\n')); in++) {
            *line += *in == '\n';
            if (quotes && *in == '"')
                quoted = !quoted;
            else
                *out++ = *in;
        }
        more = parts(*in, separator);
        in += *in != '\0';
        *out = '\0';
        if (index < SZ_MAX_CELLS) {
            row->cell[index] = trimmed(start);
            if (row->cell[index][0])
                row->count = index + 1;
        }
    }
    ++*line;
    *text = in;
    return !quoted;
}

bool sz_cell_number(const char *cell, double *number)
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

int sz_cells_count_numbers(const sz_cells *row, int *first)
{
    int count = 0;
    double number;
    for (int i = row->count - 1; i >= 0; i--) {
        if (sz_cell_number(row->cell[i], &number)) {
            count++;
            *first = i;
        }
    }
    return count;
}
