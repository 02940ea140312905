#include "tools/offline/script.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "control/params/address.h"

/* Such as #DIV/0!, #NAME? or #N/A, in any language. */
static bool is_spreadsheet_error(const char *word, size_t length)
{
    return length > 2 && isupper((unsigned char)word[1]) &&
           strcspn(word, "abcdefghijklmnopqrstuvwxyz") >= length &&
           (strchr("!?", word[length - 1]) || memchr(word, '/', length) ||
            (length == 3 && !strncmp(word, "#NV", 3)));
}

/* Ends the line at its comment, and drops the empty cells with which a spreadsheet pads it. */
static sz_status trim_line(char *line, sz_error *error)
{
    char *end = line;
    for (char *word = line; *(word += strspn(word, " \t"));) {
        const bool quoted = *word == '"';
        const size_t length = strcspn(word + quoted, quoted ? "\"" : " \t");
        if (word[quoted] == '#' && is_spreadsheet_error(word + quoted, length))
            return sz_refuse(error,
                             "\"%.*s\" may be a spreadsheet's error; mend it, or start a "
                             "comment with \"# \"",
                             (int)length, word + quoted);
        if (*word == '#' || (end == line && word[quoted] == '#'))
            break;
        if (quoted && !word[length + 1])
            return sz_refuse(error, "unclosed quote: this line has a \" with no partner");
        word += length + (quoted ? 2 : 0);
        if (length)
            end = word;
    }
    *end = '\0';
    return SZ_OK;
}

/* The next word of a line, without any quotes; NULL at the line's end. */
static char *next_word(char **line)
{
    char *word = *line + strspn(*line, " \t");
    if (!*word)
        return NULL;
    const bool quoted = *word == '"';
    word += quoted;
    char *end = word + strcspn(word, quoted ? "\"" : " \t");
    *line = end + (*end != '\0');
    *end = '\0';
    return word;
}

static cJSON *argument_from(const char *word)
{
    char *end;
    const double number = strtod(word, &end);
    if (end != word && !*end)
        return cJSON_CreateNumber(number);
    if (!strcmp(word, "T") || !strcmp(word, "F"))
        return cJSON_CreateBool(word[0] == 'T');
    return cJSON_CreateString(word);
}

static sz_status parse_cue(const char *time, char *rest, sz_cue *cue, sz_error *error)
{
    char *end;
    cue->seconds = strtod(time, &end);
    if (end == time || *end || !(cue->seconds >= 0 && cue->seconds <= 1e7))
        return sz_refuse(error, "a line starts with a time in seconds, such as 1.5, not \"%.40s\"",
                         time);
    const char *address = next_word(&rest);
    if (!address)
        return sz_refuse(error, "the time must be followed by an address, such as /zone/a/xy");
    cue->address = strdup(address);
    cue->arguments = cJSON_CreateArray();
    if (!cue->address || !cue->arguments)
        return sz_out_of_memory(error);
    for (const char *word; (word = next_word(&rest));)
        cJSON_AddItemToArray(cue->arguments, argument_from(word));
    return SZ_OK;
}

static int by_time(const void *left, const void *right)
{
    const sz_cue *a = left, *b = right;
    return a->seconds != b->seconds ? (a->seconds > b->seconds ? 1 : -1) : a->line - b->line;
}

sz_status sz_script_parse(const char *path, char *text, sz_script *script, sz_error *error)
{
    size_t lines = 1;
    for (const char *c = text; *c; c++)
        lines += *c == '\n';
    *script = (sz_script){.cues = calloc(lines, sizeof *script->cues)};
    if (!script->cues)
        return sz_out_of_memory(error);
    snprintf(script->path, sizeof script->path, "%s", path);
    for (int number = 1; text; number++) {
        char *line = strsep(&text, "\n");
        sz_status status = trim_line(line, error);
        const char *time = status ? NULL : next_word(&line);
        if (time) {
            sz_cue *cue = &script->cues[script->count++];
            cue->line = number;
            status = parse_cue(time, line, cue, error);
        }
        if (status) {
            sz_error_prefix(error, "%s:%d", path, number);
            return status;
        }
    }
    qsort(script->cues, script->count, sizeof *script->cues, by_time);
    return SZ_OK;
}

void sz_script_free(sz_script *script)
{
    for (int i = 0; i < script->count; i++) {
        free(script->cues[i].address);
        cJSON_Delete(script->cues[i].arguments);
    }
    free(script->cues);
}

static sz_status take_pose(const sz_cue *cue, sz_settings *settings, sz_tracking *tracking,
                           sz_error *error)
{
    const int zone = sz_pose_zone(settings, cue->address);
    sz_track_sample sample;
    if (zone < 0)
        return SZ_OK;
    const sz_status status = sz_pose_read(settings, zone, cue->arguments, &sample, error);
    if (!status)
        sz_tracking_add(tracking, settings, zone, cue->seconds, sample);
    return status;
}

sz_status sz_script_step(const sz_script *script, int *next, sz_settings *settings,
                         sz_tracking *tracking, sz_error *error)
{
    const int first = *next;
    const double seconds = script->cues[first].seconds;
    const sz_cue *cue;
    sz_status status = SZ_OK;
    do {
        cue = &script->cues[(*next)++];
        if (!tracking || sz_pose_zone(settings, cue->address) < 0)
            status = sz_address_apply(settings, cue->address, cue->arguments, error);
    } while (!status && *next < script->count && script->cues[*next].seconds == seconds);
    if (!status)
        status = sz_settings_check(settings, error);
    for (int i = first; tracking && !status && i < *next; i++)
        status = take_pose(cue = &script->cues[i], settings, tracking, error);
    if (status)
        sz_error_prefix(error, "%s:%d: %s", script->path, cue->line, cue->address);
    return status;
}
