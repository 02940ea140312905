/* A folder with no pattern: the order of the names is all that says which loudspeaker is which, so
 * whatever makes that order doubtful gets a warning. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "dsp/base/memory.h"
#include "formats/responses/folder.h"

#define DIGITS "0123456789"

static bool is_digit(char c)
{
    return isdigit((unsigned char)c);
}

/* Letters count in either case alike, and numbers by value or not at all: "Out2" is before
 * "out010". */
static int compare_names(const char *a, const char *b, bool numbers)
{
    while (*a || *b) {
        int order;
        if (is_digit(*a) && is_digit(*b)) {
            a += strspn(a, "0");
            b += strspn(b, "0");
            const size_t digits = strspn(a, DIGITS), other = strspn(b, DIGITS);
            order = !numbers          ? 0
                    : digits == other ? strncmp(a, b, digits)
                    : digits < other  ? -1
                                      : 1;
            a += digits;
            b += other;
        } else {
            order = tolower((unsigned char)*a++) - tolower((unsigned char)*b++);
        }
        if (order)
            return order;
    }
    return 0;
}

static int in_natural_order(const void *a, const void *b)
{
    return compare_names(a, b, true);
}

/* The name's numbers are counted from 0. -1 when it has no such one. */
static long number_in(const char *name, int place)
{
    name += strcspn(name, DIGITS);
    for (; place > 0; place--) {
        name += strspn(name, DIGITS);
        name += strcspn(name, DIGITS);
    }
    return *name ? strtol(name, NULL, 10) : -1;
}

static void warn_of_gaps(const sz_source_files *files, sz_warnings *warnings)
{
    sz_file_name *name = files->name;
    const int count = files->speakers;
    int place = 0;
    while (number_in(name[0], place) >= 0 &&
           number_in(name[0], place) == number_in(name[count - 1], place))
        place++;
    long number[SZ_MAX_SPEAKERS], step = 0;
    for (int i = 0; i < count; i++) {
        number[i] = number_in(name[i], place);
        if (number[i] < 0)
            return;
        const long rise = i ? number[i] - number[i - 1] : 0;
        step = rise > 0 && (step == 0 || rise < step) ? rise : step;
    }
    /* An even step, as of angles, is no gap. */
    for (int i = 1; i < count; i++)
        if (number[i] - number[i - 1] > step) {
            sz_warn(warnings,
                    "the numbers have a gap: %ld is missing between %s and %s, so %s is "
                    "taken as loudspeaker %d",
                    number[i - 1] + step, name[i - 1], name[i], name[i], i + 1);
            return;
        }
    if (step == 1 && number[0] > 1)
        sz_warn(warnings, "the numbers start at %ld, so %s is taken as loudspeaker 1", number[0],
                name[0]);
}

/* As file managers name copies: "a (1).wav", "a copy.wav", "a - Kopie.wav". */
static bool is_named_as_copy(const char *name)
{
    const char *bracket = strrchr(name, '(');
    return (bracket && is_digit(bracket[1]) && bracket[1 + strspn(bracket + 1, DIGITS)] == ')') ||
           strcasestr(name, "copy") || strcasestr(name, "copi") || strcasestr(name, "kopi");
}

/* Returns a name that is marked as a copy, or differs by more than its numbers from a form that
 * most share. */
static int find_stray(sz_file_name *name, int count)
{
    int marked = 0, last_marked = -1;
    for (int i = 0; i < count; i++)
        if (is_named_as_copy(name[i])) {
            marked++;
            last_marked = i;
        }
    if (marked > 0 && 2 * marked <= count)
        return last_marked;
    for (int usual = 0; usual < sz_min(count, SZ_MAX_SPEAKERS); usual++) {
        int alike = 0, stray = -1;
        for (int i = 0; i < count; i++)
            if (compare_names(name[usual], name[i], false) == 0)
                alike++;
            else
                stray = i;
        if (3 * alike >= 2 * count)
            return stray;
    }
    return -1;
}

static bool has_word(const char *name, const char *const *words)
{
    for (; *words; words++)
        for (const char *at = name; (at = strcasestr(at, *words)); at++)
            if (at == name || !isalpha((unsigned char)at[-1]) || isupper((unsigned char)*at))
                return true;
    return false;
}

void sz_warn_of_square_set(const sz_source_files *files, sz_warnings *warnings)
{
    static const char *const speaker[] = {"ls",     "sp",  "loudsp", "lautsp", "out",
                                          "source", "src", "driver", "woofer", NULL};
    static const char *const microphone[] = {"mic", "mik", "rec", "input", NULL};
    const char *name = files->name[0];
    if (files->speakers > 1 && (!has_word(name, speaker) || has_word(name, microphone)))
        sz_warn(warnings,
                "with %d files of %d channels, it is unclear whether %s is a loudspeaker or a "
                "microphone; it is taken as a loudspeaker: say which with {speaker} or "
                "{microphone} in room.pattern",
                files->speakers, files->speakers, name);
}

sz_status sz_files_in_natural_order(sz_folder_listing *listing, const sz_responses_request *request,
                                    sz_source_files *files, sz_warnings *warnings, sz_error *error)
{
    sz_file_name *name = listing->name;
    int count = 0;
    for (int i = 0; i < listing->count; i++) {
        const char *dot = strrchr(name[i], '.');
        if (dot && !strcasecmp(dot, ".wav"))
            memmove(name[count++], name[i], sizeof *name);
    }
    if (count == 0)
        return sz_refuse(error, "the folder holds no WAV files");
    qsort(name, count, sizeof *name, in_natural_order);
    const int stray = find_stray(name, count);
    if (count > request->speakers && stray >= 0)
        return sz_refuse(error,
                         "the folder holds %d WAV files, but the array has %d loudspeakers: "
                         "does %s belong there?",
                         count, request->speakers, name[stray]);
    if (count != request->speakers)
        return sz_refuse(error,
                         "the folder holds %d WAV files, from %s to %s, but the array has %d "
                         "loudspeakers, and each needs one; room.pattern describes other layouts",
                         count, name[0], name[count - 1], request->speakers);
    for (int i = 1; i < count; i++)
        if (compare_names(name[i - 1], name[i], true) == 0)
            return sz_refuse(error, "it is unclear which of %s and %s comes first", name[i - 1],
                             name[i]);

    *files = (sz_source_files){count, 1, .by_speaker = true, .name = sz_alloc(count, sizeof *name)};
    if (!files->name)
        return sz_out_of_memory(error);
    memcpy(files->name, name, count * sizeof *name);
    warn_of_gaps(files, warnings);
    if (stray >= 0)
        sz_warn(warnings,
                "%s is not named like the others, and may be a copy; it is taken as "
                "loudspeaker %d",
                name[stray], stray + 1);
    return SZ_OK;
}
