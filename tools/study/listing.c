#include "tools/study/listing.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tools/cli/json.h"

enum {
    MAX_COLUMNS = 32,
    NUMBER_SIZE = 32,
};

sz_status sz_listing_format_from(const sz_arguments *arguments, sz_listing_format *format,
                                 sz_error *error)
{
    const bool csv = sz_option_given(arguments, "csv"), json = sz_option_given(arguments, "json");
    *format = csv ? SZ_LISTING_CSV : json ? SZ_LISTING_JSON : SZ_LISTING_TEXT;
    return csv && json ? sz_refuse(error, "give --csv or --json, not both") : SZ_OK;
}

static const char *cell_text(const cJSON *cell, sz_listing_format format, char number[NUMBER_SIZE])
{
    if (cJSON_IsString(cell))
        return cell->valuestring;
    if (!cJSON_IsNumber(cell) || !isfinite(cell->valuedouble))
        return format == SZ_LISTING_CSV ? "" : "-";
    snprintf(number, NUMBER_SIZE, format == SZ_LISTING_CSV ? "%.6g" : "%.1f", cell->valuedouble);
    return strcmp(number, "-0.0") == 0 ? "0.0" : number;
}

/* A spreadsheet would work such a cell out. A swept value such as -6 is a number, and stays one. */
static bool looks_like_formula(const char *text)
{
    text += strspn(text, " \t\r\n");
    char *end;
    strtod(text, &end);
    const bool number = !*end && !text[strspn(text, "+-.0123456789eE")];
    return !number && strchr("=+-@", text[0]);
}

/* Semicolons and tabs are quoted too, since many spreadsheets split at them. */
static void print_csv_field(const char *text)
{
    const bool formula = looks_like_formula(text);
    if (!formula && !strpbrk(text, ",;\t\"\r\n")) {
        fputs(text, stdout);
        return;
    }
    fputs(formula ? "\"'" : "\"", stdout);
    for (; *text; text++)
        printf(*text == '"' ? "\"%c" : "%c", *text);
    putchar('"');
}

static void print_csv_line(const cJSON *row, bool heading)
{
    for (const cJSON *cell = row->child; cell; cell = cell->next) {
        char number[NUMBER_SIZE];
        print_csv_field(heading ? cell->string : cell_text(cell, SZ_LISTING_CSV, number));
        putchar(cell->next ? ',' : '\n');
    }
}

/* UTF-8's continuation bytes take no room. */
static int width_of(const char *text)
{
    int width = 0;
    for (; *text; text++)
        width += (*text & 0xc0) != 0x80;
    return width;
}

static void measure_columns(const cJSON *rows, int width[MAX_COLUMNS])
{
    for (const cJSON *row = rows->child; row; row = row->next) {
        int column = 0;
        for (const cJSON *cell = row->child; cell && column < MAX_COLUMNS; cell = cell->next) {
            char number[NUMBER_SIZE];
            const int needed =
                sz_max(width_of(cell->string), width_of(cell_text(cell, SZ_LISTING_TEXT, number)));
            width[column] = sz_max(width[column], needed);
            column++;
        }
    }
}

/* Words stand to the left of their column, and numbers to the right. */
static void print_text_line(const cJSON *row, bool heading, const int width[MAX_COLUMNS])
{
    int column = 0;
    for (const cJSON *cell = row->child; cell && column < MAX_COLUMNS; cell = cell->next) {
        char number[NUMBER_SIZE];
        const char *text = heading ? cell->string : cell_text(cell, SZ_LISTING_TEXT, number);
        const int spare = width[column++] - width_of(text);
        const int before = cJSON_IsString(cell) ? 0 : spare;
        printf("%*s%s%*s", before, "", text, cell->next ? spare - before + 2 : 0, "");
    }
    putchar('\n');
}

sz_status sz_listing_print(const cJSON *document, sz_listing_format format, sz_error *error)
{
    if (format == SZ_LISTING_JSON)
        return sz_print_json(cJSON_Duplicate(document, true), error);
    const cJSON *rows = cJSON_GetObjectItem(document, "rows");
    if (!rows || !rows->child)
        return SZ_OK;
    int width[MAX_COLUMNS] = {0};
    measure_columns(rows, width);
    if (format == SZ_LISTING_CSV)
        print_csv_line(rows->child, true);
    else
        print_text_line(rows->child, true, width);
    for (const cJSON *row = rows->child; row; row = row->next)
        if (format == SZ_LISTING_CSV)
            print_csv_line(row, false);
        else
            print_text_line(row, false, width);
    return SZ_OK;
}
