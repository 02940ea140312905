/* room.pattern: file names such as "ls{speaker}_mic{microphone}.wav". */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "formats/responses/folder.h"

#define DIGITS "0123456789"

enum {
    SPEAKER,
    MICROPHONE,
    FIELDS
};

enum {
    MAX_MICROPHONES = 4096
};

static const char *const field_names[FIELDS] = {"speaker", "microphone"};
static const char *const nouns[FIELDS] = {"loudspeaker", "microphone"};

/* The field that starts the text, which it then passes; or -1. A width, as in Python's
 * {speaker:02d}, changes nothing: any padding matches. */
static int take_field(const char **text)
{
    for (int field = 0; **text == '{' && field < FIELDS; field++) {
        const size_t length = strlen(field_names[field]);
        if (strncmp(*text + 1, field_names[field], length) != 0)
            continue;
        const char *end = *text + 1 + length;
        if (*end == ':')
            end += 1 + strspn(end + 1, DIGITS "d");
        if (*end == '}') {
            *text = end + 1;
            return field;
        }
    }
    return -1;
}

static sz_status check_pattern(const char *pattern, bool used[FIELDS], sz_error *error)
{
    for (const char *rest = pattern; *rest;) {
        const int field = take_field(&rest);
        if (field < 0 && strchr("{}", *rest++))
            return sz_refuse(error,
                             "room.pattern \"%s\" may have only {speaker} and {microphone} "
                             "in braces",
                             pattern);
        if (field >= 0 && (*rest == '{' || isdigit((unsigned char)*rest)))
            return sz_refuse(error,
                             "room.pattern \"%s\" does not show where {%s} ends: no number "
                             "may follow it at once",
                             pattern, field_names[field]);
        if (field >= 0)
            used[field] = true;
    }
    if (!used[SPEAKER] && !used[MICROPHONE])
        return sz_refuse(error, "room.pattern \"%s\" needs {speaker}, {microphone} or both",
                         pattern);
    return SZ_OK;
}

/* Leaves -1 for each number that the name does not get as far as. */
static bool matches(const char *pattern, const char *name, long number[FIELDS])
{
    number[SPEAKER] = number[MICROPHONE] = -1;
    while (*pattern) {
        const int field = take_field(&pattern);
        if (field < 0) {
            if (tolower((unsigned char)*pattern++) != tolower((unsigned char)*name++))
                return false;
            continue;
        }
        const size_t digits = strspn(name, DIGITS);
        const long value = digits ? strtol(name, NULL, 10) : -1;
        if (value < 0 || (number[field] >= 0 && number[field] != value))
            return false;
        number[field] = value;
        name += digits;
    }
    return !*name;
}

static bool same_extension(const char *a, const char *b)
{
    a = strrchr(a, '.');
    b = strrchr(b, '.');
    return a && b && !strcasecmp(a, b);
}

typedef struct {
    const char *pattern;
    bool used[FIELDS];
    long first[FIELDS], last[FIELDS]; /* numbers in the names; the first is 0 or 1 */
} numbering;

/* Keeps only the names that match. */
static void survey(sz_folder_listing *listing, numbering *n, sz_warnings *warnings)
{
    int kept = 0;
    bool warned = false;
    for (int i = 0; i < listing->count; i++) {
        const char *name = listing->name[i];
        long number[FIELDS];
        if (matches(n->pattern, name, number)) {
            for (int field = 0; field < FIELDS; field++) {
                n->first[field] = number[field] == 0 ? 0 : n->first[field];
                n->last[field] = number[field] > n->last[field] ? number[field] : n->last[field];
            }
            memmove(listing->name[kept++], name, sizeof(sz_file_name));
        } else if (!warned && (number[SPEAKER] >= 0 || number[MICROPHONE] >= 0) &&
                   same_extension(name, n->pattern)) {
            sz_warn(warnings, "%s nearly fits room.pattern, and may be a copy; it is left out",
                    name);
            warned = true;
        }
    }
    listing->count = kept;
}

static sz_status place(const char *name, const numbering *n, const int limit[FIELDS],
                       sz_source_files *files, sz_error *error)
{
    long number[FIELDS], index[FIELDS];
    matches(n->pattern, name, number);
    for (int field = 0; field < FIELDS; field++) {
        index[field] = n->used[field] ? number[field] - n->first[field] : 0;
        if (index[field] >= limit[field])
            return sz_refuse(error,
                             "%s is beyond the last of %s%d %ss, as the names count from %ld", name,
                             field == SPEAKER ? "the array's " : "at most ", limit[field],
                             nouns[field], n->first[field]);
    }
    char *slot = sz_source_file(files, (int)index[MICROPHONE], (int)index[SPEAKER]);
    if (slot[0])
        return sz_refuse(error, "%s and %s have the same number", slot, name);
    memcpy(slot, name, sizeof(sz_file_name));
    return SZ_OK;
}

static sz_status check_complete(const sz_source_files *files, const numbering *n, const bool *dead,
                                sz_error *error)
{
    for (int l = 0; l < files->speakers; l++)
        for (int m = 0; m < files->microphones; m++) {
            if (sz_source_file(files, m, l)[0] || (files->by_speaker && dead[l]))
                continue;
            const long number[FIELDS] = {l + n->first[SPEAKER], m + n->first[MICROPHONE]};
            sz_error name = {""};
            for (const char *rest = n->pattern; *rest;) {
                const sz_error so_far = name;
                const int field = take_field(&rest);
                if (field < 0)
                    name.text[strlen(so_far.text)] = *rest++;
                else
                    sz_error_set(&name, "%s%ld", so_far.text, number[field]);
            }
            if (files->by_speaker && files->by_microphone)
                return sz_refuse(error, "%s is missing, for loudspeaker %d and microphone %d",
                                 name.text, l + 1, m + 1);
            return sz_refuse(error, "%s is missing, for %s %d", name.text,
                             nouns[files->by_speaker ? SPEAKER : MICROPHONE], l + m + 1);
        }
    return SZ_OK;
}

sz_status sz_files_by_pattern(sz_folder_listing *listing, const sz_responses_request *request,
                              sz_source_files *files, sz_warnings *warnings, sz_error *error)
{
    numbering n = {.pattern = request->reading->pattern, .first = {1, 1}};
    sz_status status = check_pattern(n.pattern, n.used, error);
    if (status != SZ_OK)
        return status;
    const bool any = listing->count > 0;
    survey(listing, &n, warnings);
    if (listing->count == 0)
        return sz_refuse(error, "no file fits room.pattern \"%s\"%s%s", n.pattern,
                         any ? "; the folder holds such as " : "", any ? listing->name[0] : "");

    const double microphones =
        fmin((double)n.last[MICROPHONE] - (double)n.first[MICROPHONE] + 1, MAX_MICROPHONES);
    *files = (sz_source_files){.speakers = n.used[SPEAKER] ? request->speakers : 1,
                               .microphones = n.used[MICROPHONE] ? (int)microphones : 1,
                               .by_speaker = n.used[SPEAKER],
                               .by_microphone = n.used[MICROPHONE]};
    files->name = calloc((size_t)files->speakers * files->microphones, sizeof(sz_file_name));
    if (!files->name)
        return sz_out_of_memory(error);
    const int limit[FIELDS] = {request->speakers, MAX_MICROPHONES};
    for (int i = 0; status == SZ_OK && i < listing->count; i++)
        status = place(listing->name[i], &n, limit, files, error);
    return status == SZ_OK ? check_complete(files, &n, request->dead, error) : status;
}
