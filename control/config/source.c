#include "control/config/source.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "control/params/param.h"
#include "formats/text/encoding.h"

/* libconfig takes time in the square of a group's keys. */
enum {
    MAX_DEPTH = 16,
    MAX_GROUP_KEYS = 500,
    MAX_INCLUDES = 32,
    MAX_WORD = 100
};

/* From line `first` of the rewritten text on, the lines are those of `path` from `line`. */
typedef struct {
    int first, line;
    char path[SZ_PATH_SIZE];
} line_map;

/* An open bracket. */
typedef struct {
    char closer;
    int line, keys;
    /* Numbers joined by bare commas form a run. "(0,5, 1)" has a run of two and a spaced comma. */
    int run, longest_run;
    bool spaced;
} bracket;

struct sz_source {
    char *text;
    size_t size, bytes_read;
    FILE *out;
    int line; /* of the rewritten text */
    int line_map_count;
    line_map line_maps[2 * MAX_INCLUDES + 1];
    int depth;
    bracket open[MAX_DEPTH + 1];
    char last;              /* the last token's first character */
    bool comma;             /* held back until it is known not to trail */
    char key[MAX_WORD + 1]; /* the last one seen */
};

static sz_status rewrite(sz_source *source, const char *path, const char *text, sz_error *error);

static void start_line_map(sz_source *source, const char *path, int line)
{
    line_map *next = &source->line_maps[source->line_map_count++];
    *next = (line_map){.first = source->line, .line = line};
    snprintf(next->path, sizeof next->path, "%s", path ? path : "");
}

static void new_line(sz_source *source)
{
    fputc('\n', source->out);
    source->line++;
}

static void start_token(sz_source *source, char first)
{
    if (source->comma && !strchr(")]", first))
        fputc(',', source->out);
    source->comma = false;
    source->last = first;
}

static bool in_list(const sz_source *source)
{
    return source->depth > 0 && source->open[source->depth].closer != '}';
}

/* In a list of whole numbers, no comma is a decimal one. */
static bool takes_whole_numbers(const char *key)
{
    for (int i = 0; sz_section_at(i); i++)
        for (const sz_param *param = sz_section_at(i)->params; param->key; param++)
            if (param->type == SZ_PARAM_INTEGER && !strcmp(param->key, key))
                return true;
    return false;
}

static sz_status refuse_decimal_comma(const sz_source *source, sz_error *error)
{
    return sz_refuse(error, "%s: has a decimal comma; write a decimal point, as in 0.5",
                     source->key);
}

static sz_status take_comment(sz_source *source, const char **at, sz_error *error)
{
    if ((*at)[0] == '#' || (*at)[1] == '/') {
        *at += strcspn(*at, "\n");
        return SZ_OK;
    }
    const char *end = *at + 2;
    while (*end && strncmp(end, "*/", 2) != 0)
        end++;
    if (!*end)
        return sz_refuse(error, "unclosed comment: this /* has no */");
    for (; *at < end + 2; ++*at)
        if (**at == '\n')
            new_line(source);
    fputc(' ', source->out);
    return SZ_OK;
}

static sz_status take_string(sz_source *source, const char **at, sz_error *error)
{
    const char *end = *at + 1;
    while (*end && *end != '"' && *end != '\n')
        end += end[0] == '\\' && end[1] && end[1] != '\n' ? 2 : 1;
    if (*end != '"')
        return sz_refuse(error, "unclosed quote: this line has a \" with no partner");
    if (end - *at > SZ_PATH_SIZE)
        return sz_refuse(error, "%s: the text is longer than %d bytes", source->key,
                         SZ_PATH_SIZE - 1);
    /* libconfig would join two strings that lack a comma, and leaks one that it does not expect. */
    if (!strchr(in_list(source) ? "([," : "=:", source->last))
        return sz_refuse(error, "syntax error: %s is missing before %.*s",
                         in_list(source) ? "a comma" : "a key and =", (int)(end + 1 - *at), *at);
    start_token(source, '"');
    fwrite(*at, 1, (size_t)(end + 1 - *at), source->out);
    *at = end + 1;
    return SZ_OK;
}

/* Every number goes on as a float, which holds each of our integers exactly. */
static sz_status take_number(sz_source *source, const char **at, sz_error *error)
{
    char *end;
    const double number = strtod(*at, &end);
    const bool whole = end == *at + strspn(*at, "+-0123456789");
    end += strspn(end, "L");
    const int shown = sz_min((int)strcspn(*at, " \t\n,;)]}"), 40);
    if (end == *at || isnan(number) || isalnum((unsigned char)*end) || *end == '.' || *end == '-')
        return sz_refuse(error, "%s: %.*s is not a number; write no unit, and put text in quotes",
                         source->key, shown, *at);
    if (isinf(number))
        return sz_refuse(error, "%s: the number %.*s overflows", source->key, shown, *at);

    bracket *list = &source->open[source->depth];
    const bool joined = end[0] == ',' && isdigit((unsigned char)end[1]);
    if (joined && !in_list(source))
        return refuse_decimal_comma(source, error);
    list->run++;
    list->longest_run = sz_max(list->longest_run, list->run);
    list->spaced |= end[0] == ',' && isspace((unsigned char)end[1]);
    if (!joined || !whole || strspn(end + 1, "0123456789") != strspn(end + 1, "0123456789.eE"))
        list->run = 0;

    start_token(source, '0');
    fprintf(source->out, " %.17e ", number);
    *at = end;
    return SZ_OK;
}

static sz_status take_word(sz_source *source, const char **at, sz_error *error)
{
    int length = 0;
    while (isalnum((unsigned char)(*at)[length]) || (*at)[length] == '_' || (*at)[length] == '-')
        length++;
    char word[MAX_WORD + 1];
    snprintf(word, sizeof word, "%.*s", length, *at);
    const bool truth = !strcasecmp(word, "true") || !strcasecmp(word, "false");
    if (!truth && (in_list(source) || strchr("=:", source->last)))
        return sz_refuse(error, "%s: %s is no value; text needs quotes, as in \"%s\"", source->key,
                         word, word);
    if (!truth && (*at)[length] == '.')
        return sz_refuse(error, "%s: a group is written %s = { key = value; };", word, word);
    if (!truth && ++source->open[source->depth].keys > MAX_GROUP_KEYS)
        return sz_refuse(error, "a group has more than %d keys", MAX_GROUP_KEYS);
    if (!truth)
        memcpy(source->key, word, sizeof word);
    start_token(source, 'a');
    fprintf(source->out, " %s ", word);
    *at += length;
    return SZ_OK;
}

static sz_status take_mark(sz_source *source, char mark, sz_error *error)
{
    const bracket *inner = &source->open[source->depth];
    const bool pairs = in_list(source) && inner->longest_run == 2 && (inner->spaced || mark == ';');
    if (strchr(")];", mark) && pairs && !takes_whole_numbers(source->key))
        return refuse_decimal_comma(source, error);
    if (mark == ',' && in_list(source) && !strchr("([,", source->last)) {
        source->comma = true;
        source->last = mark;
        return SZ_OK;
    }
    if (strchr("([{", mark)) {
        if (source->depth == MAX_DEPTH)
            return sz_refuse(error, "brackets are nested more than %d deep", MAX_DEPTH);
        source->open[++source->depth] =
            (bracket){.closer = strchr("()[]{}", mark)[1], .line = source->line};
    } else if (strchr(")]}", mark)) {
        if (!source->depth)
            return sz_refuse(error, "syntax error: this %c closes nothing", mark);
        if (inner->closer != mark)
            return sz_refuse(error, "syntax error: found %c where %c is needed", mark,
                             inner->closer);
        source->depth--;
    }
    start_token(source, mark);
    fputc(mark == '[' ? '(' : mark == ']' ? ')' : mark, source->out);
    return SZ_OK;
}

static sz_status take_include(sz_source *source, const char *path, const char **at, sz_error *error)
{
    const char *quote = *at + strlen("@include");
    quote += strspn(quote, " \t");
    const int length = *quote == '"' ? (int)strcspn(quote + 1, "\"\n") : 0;
    if (!path || !length || quote[length + 1] != '"')
        return sz_refuse(error, "@include needs a file's path in quotes");
    if (source->line_map_count / 2 >= MAX_INCLUDES / 2)
        return sz_refuse(error, "too many @include lines; does a file include itself?");
    const char *slash = strrchr(path, '/');
    char included[SZ_PATH_SIZE], *text = NULL;
    snprintf(included, sizeof included, "%.*s%.*s",
             slash && quote[1] != '/' ? (int)(slash + 1 - path) : 0, path, length, quote + 1);
    *at = quote + length + 2;

    const line_map *here = &source->line_maps[source->line_map_count - 1];
    const int line = here->line + source->line - here->first;
    sz_status status = sz_text_read(included, &text, error);
    if (status)
        return status;
    new_line(source);
    status = rewrite(source, included, text, error);
    free(text);
    if (!status) {
        new_line(source);
        start_line_map(source, path, line);
    }
    return status;
}

static sz_status take_token(sz_source *source, const char *path, const char **at, sz_error *error)
{
    const unsigned char c = (unsigned char)**at;
    if (c == '#' || !strncmp(*at, "//", 2) || !strncmp(*at, "/*", 2))
        return take_comment(source, at, error);
    if (c == '"')
        return take_string(source, at, error);
    if (isdigit(c) || strchr("+-.", c))
        return take_number(source, at, error);
    if (isalpha(c))
        return take_word(source, at, error);
    if (!strncmp(*at, "@include", strlen("@include")))
        return take_include(source, path, at, error);
    if (strchr("()[]{},;=:", c))
        return take_mark(source, *(*at)++, error);
    if (!isspace(c))
        return sz_refuse(
            error, "syntax error: unexpected character %.*s; quotes are written \" and a minus -",
            sz_max(sz_printable_length(*at), 1), *at);
    if (*(*at)++ == '\n')
        new_line(source);
    return SZ_OK;
}

static sz_status rewrite(sz_source *source, const char *path, const char *text, sz_error *error)
{
    start_line_map(source, path, 1);
    source->bytes_read += strlen(text);
    if (source->line_map_count > 1 && source->bytes_read > SZ_MAX_CONFIG_BYTES)
        return sz_refuse(error, "with its includes, the config is larger than the limit of 1 MiB");
    sz_status status = SZ_OK;
    while (!status && *text)
        status = take_token(source, path, &text, error);
    return status;
}

sz_status sz_source_new(const char *path, const char *text, sz_source **made, sz_error *error)
{
    sz_source *source = calloc(1, sizeof *source);
    if (!source || !(source->out = open_memstream(&source->text, &source->size))) {
        free(source);
        return sz_out_of_memory(error);
    }
    source->line = 1;
    source->last = ';';
    sz_status status = rewrite(source, path, text, error);
    int line = source->line;
    if (!status && source->depth) {
        line = source->open[source->depth].line;
        status = sz_refuse(error, "syntax error: the bracket opened here has no closing %c",
                           source->open[source->depth].closer);
    }
    if (status)
        sz_source_blame(source, line, error);
    if (ferror(source->out) | fclose(source->out) || !source->text)
        status = sz_out_of_memory(error);
    if (status)
        sz_source_free(source);
    *made = status ? NULL : source;
    return status;
}

void sz_source_free(sz_source *source)
{
    if (source)
        free(source->text);
    free(source);
}

const char *sz_source_text(const sz_source *source)
{
    return source->text;
}

void sz_source_blame(const sz_source *source, int line, sz_error *error)
{
    const line_map *found = &source->line_maps[source->line_map_count - 1];
    while (found > source->line_maps && found->first > line)
        found--;
    if (found->path[0])
        sz_error_prefix(error, "%s:%d", found->path, found->line + line - found->first);
}
