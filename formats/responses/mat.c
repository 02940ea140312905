/* Which arrays of a MAT file are the responses, and which number is their rate. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/base/memory.h"
#include "formats/responses/formats.h"
#include "formats/responses/mat5_check.h"
#include "formats/responses/mat_file.h"

enum {
    LOWEST_RATE = 100,
    /* Of a rate in a struct apart from the responses: a driver's Fs is its resonance. */
    LOWEST_RATE_APART = 1000,
    LISTED_NAMES = 6,
};

typedef struct {
    sz_stored_array array;
    sz_mat_kind kind;
    double rate; /* 0 unless it is one number with a rate's name */
} entry;

typedef struct {
    entry *entries;
    size_t count, capacity;
} contents;

/* --- Listing the file. --- */

static bool is_named_as_rate(const char *name)
{
    static const char *const names[] = {"fs",
                                        "sr",
                                        "srate",
                                        "fsamp",
                                        "fsample",
                                        "rate",
                                        "samprate",
                                        "samplerate",
                                        "samplingrate",
                                        "fsampling",
                                        "samplefreq",
                                        "samplingfreq",
                                        "samplefrequency",
                                        "samplingfrequency"};
    const char *dot = strrchr(name, '.');
    char plain[SZ_STORED_NAME_SIZE] = "";
    size_t length = 0;
    for (const char *c = dot ? dot + 1 : name; *c; c++)
        if (*c != '_')
            plain[length++] = (char)tolower((unsigned char)*c);
    if (length > 2 && !strcmp(plain + length - 2, "hz"))
        plain[length - 2] = '\0';
    for (int i = 0; i < SZ_COUNT(names); i++)
        if (!strcmp(plain, names[i]))
            return true;
    return false;
}

static sz_status list_item(void *context, const sz_mat_item *item, sz_error *error)
{
    contents *file = context;
    if (file->count == file->capacity) {
        file->capacity = 2 * file->capacity + 16;
        entry *more = realloc(file->entries, file->capacity * sizeof *more);
        if (!more)
            return sz_out_of_memory(error);
        file->entries = more;
    }
    float value = 0;
    if (item->kind <= SZ_MAT_UNSIGNED && item->array.count == 1 &&
        is_named_as_rate(item->array.name) &&
        !item->read(item, &(sz_stored_cursor){.to = &value, .size = {1, 1, 1}}))
        return sz_mat_damaged(error);
    file->entries[file->count++] = (entry){item->array, item->kind, value};
    return SZ_OK;
}

/* --- Finding the responses. --- */

static bool is_element(const entry *e)
{
    return strpbrk(e->array.name, "{(");
}

/* Lists the arrays that could hold responses, within cell and struct arrays or outside them. */
static int list_candidates(const contents *file, bool elements, const entry **first, sz_error *list)
{
    int count = 0;
    list->text[0] = '\0';
    for (size_t i = 0; i < file->count; i++) {
        const entry *e = &file->entries[i];
        if (e->kind > SZ_MAT_COMPLEX || e->array.count <= 1 || is_element(e) != elements)
            continue;
        const size_t used = strlen(list->text);
        if (count++ == 0)
            *first = e;
        if (count <= LISTED_NAMES + 1)
            snprintf(list->text + used, sizeof list->text - used,
                     count > LISTED_NAMES ? " and more" : "%s\"%s\"", used ? ", " : "",
                     e->array.name);
    }
    return count;
}

/* `element` is an array within the cell or struct array. */
static sz_status refuse_container(const entry *element, sz_error *error)
{
    const char *name = element->array.name;
    const int stem = (int)strcspn(name, "{(");
    const bool cell = name[stem] == '{';
    return sz_refuse(error,
                     "\"%.*s\" is a %s array: name up to %d of its arrays in room.variables, as "
                     "\"%s\", or join them in MATLAB with cat(3, %.*s%s)",
                     stem, name, cell ? "cell" : "struct", SZ_MAX_VARIABLES, name, stem, name,
                     cell ? "{:}" : name + stem + strcspn(name + stem, "."));
}

static bool is_vector(const sz_stored_array *array)
{
    return (double)array->size[0] == array->count || (double)array->size[1] == array->count;
}

static sz_status find_only(const contents *file, const entry **found, sz_error *error)
{
    sz_error list;
    const int count = list_candidates(file, false, found, &list);
    if (count > 1)
        return sz_refuse(error, "holds %s: name the responses in room.variables", list.text);
    const entry *element = NULL;
    const int elements = list_candidates(file, true, &element, &list);
    /* A lone vector beside a cell of arrays is their time axis, or the like. */
    if (elements > 0 && (count == 0 || is_vector(&(*found)->array)))
        return refuse_container(element, error);
    return count ? SZ_OK : sz_refuse(error, "holds no array of numbers");
}

static sz_status find_named(const contents *file, const char *name, const entry **found,
                            sz_error *error)
{
    const size_t length = strlen(name);
    for (size_t i = 0; i < file->count; i++) {
        const entry *e = *found = &file->entries[i];
        if (strncmp(e->array.name, name, length) != 0)
            continue;
        const char next = e->array.name[length];
        if (!next && e->kind <= SZ_MAT_COMPLEX)
            return SZ_OK;
        if (!next && e->kind == SZ_MAT_OTHER)
            return sz_refuse(error,
                             "\"%s\" is text, logical, sparse or an object, and no plain "
                             "array of numbers",
                             name);
        if ((next == '{' || next == '(') && e->kind <= SZ_MAT_COMPLEX && e->array.count > 1)
            return refuse_container(e, error);
    }
    sz_error list;
    if (!list_candidates(file, false, found, &list) && !list_candidates(file, true, found, &list))
        return sz_refuse(error, "holds no array of numbers");
    return sz_refuse(error, "holds no array of numbers called \"%s\"; it has %s", name, list.text);
}

static sz_status find(const contents *file, const sz_reading *reading, int index,
                      const entry **found, sz_error *error)
{
    const sz_status status = reading->variable_count
                                 ? find_named(file, reading->variables[index], found, error)
                                 : find_only(file, found, error);
    if (status != SZ_OK || (*found)->kind == SZ_MAT_REAL || (*found)->array.count == 0)
        return status;
    return sz_refuse(error, "\"%s\" is %s", (*found)->array.name,
                     (*found)->kind == SZ_MAT_COMPLEX
                         ? "complex, but impulse responses are real"
                         : "unsigned, but a pressure swings both ways");
}

/* --- Finding their rate. --- */

/* How closely a rate belongs to an array: more for each struct that holds them both, 1 as a
 * variable, 0 in a struct apart, and -1 when it is no rate. */
static int nearness(const entry *rate, const entry *array)
{
    const char *name = rate->array.name, *dot = strrchr(name, '.');
    const int scope = dot ? (int)(dot - name) + 1 : 0;
    if (!strncmp(name, array->array.name, scope))
        return rate->rate >= LOWEST_RATE ? 1 + scope : -1;
    return rate->rate >= LOWEST_RATE_APART ? 0 : -1;
}

/* Takes the rates nearest to the array. `*stated` is the one found so far, if any. Among equally
 * near ones that differ, room.sample_rate may choose. */
static sz_status find_rate(const contents *file, const entry *array, double given,
                           const entry **stated, sz_error *error)
{
    int nearest = 0;
    for (size_t i = 0; i < file->count; i++)
        nearest = sz_max(nearest, nearness(&file->entries[i], array));
    const entry *own = NULL, *other = NULL;
    for (size_t i = 0; i < file->count; i++) {
        const entry *e = &file->entries[i];
        if (nearness(e, array) != nearest)
            continue;
        if (e->rate == (float)given) {
            *stated = e;
            return SZ_OK;
        }
        own = own ? own : e;
        other = e->rate != own->rate ? e : other;
    }
    if (!own)
        return SZ_OK;
    if (given > 0)
        return sz_refuse(error, "its \"%s\" is %g Hz, but room.sample_rate says %g Hz",
                         own->array.name, own->rate, given);
    if (*stated && (*stated)->rate != own->rate)
        return sz_refuse(error,
                         "its \"%s\" is %g Hz and its \"%s\" is %g Hz, but a set has one rate",
                         (*stated)->array.name, (*stated)->rate, own->array.name, own->rate);
    if (other)
        return sz_refuse(error,
                         "its \"%s\" is %g Hz and its \"%s\" is %g Hz: give the responses' "
                         "rate in room.sample_rate",
                         own->array.name, own->rate, other->array.name, other->rate);
    *stated = own;
    return SZ_OK;
}

/* --- Reading them. --- */

typedef struct {
    int count, copied;
    const entry *arrays[SZ_MAX_VARIABLES];
    sz_stored_cursor cursors[SZ_MAX_VARIABLES];
} selection;

static sz_status make_set(const contents *file, const sz_responses_request *request,
                          selection *chosen, sz_responses **responses, sz_error *error)
{
    const sz_reading *reading = request->reading;
    const entry *stated = NULL;
    size_t along[SZ_MAX_VARIABLES][SZ_AXES];
    double microphones = 0, length = 0;
    for (int i = 0; i < chosen->count; i++) {
        sz_status status = find(file, reading, i, &chosen->arrays[i], error);
        if (status == SZ_OK)
            status = sz_stored_measure(&chosen->arrays[i]->array, request, along[i], error);
        if (status == SZ_OK)
            status = find_rate(file, chosen->arrays[i], reading->rate, &stated, error);
        if (status != SZ_OK)
            return status;
        microphones += (double)along[i][SZ_AXIS_MICROPHONE];
        length = fmax(length, (double)along[i][SZ_AXIS_SAMPLE]);
    }
    const double rate = reading->rate > 0 ? reading->rate : stated ? stated->rate : 0;
    if (rate == 0)
        return sz_refuse(error, "does not state its rate, as fs or the like: give it in "
                                "room.sample_rate");
    const sz_status status =
        sz_responses_make(request->speakers, microphones, length, rate, responses, error);
    for (int i = 0, first = 0; status == SZ_OK && i < chosen->count; i++) {
        chosen->cursors[i] = sz_stored_start(&chosen->arrays[i]->array, reading, *responses, first);
        first += (*responses)->source.variable_microphones[i] = (int)along[i][SZ_AXIS_MICROPHONE];
    }
    return status;
}

static sz_status copy_item(void *context, const sz_mat_item *item, sz_error *error)
{
    selection *chosen = context;
    for (int i = 0; i < chosen->count; i++) {
        const sz_stored_array *array = &chosen->arrays[i]->array;
        if (item->kind != SZ_MAT_REAL || strcmp(item->array.name, array->name) != 0)
            continue;
        if (item->array.count != array->count || !item->read(item, &chosen->cursors[i]))
            return sz_mat_damaged(error);
        chosen->copied++;
    }
    return SZ_OK;
}

/* The header ends in the version, 0x0100 or 0x0200, and then "IM" or "MI" for the byte order. */
static bool is_version_73(const char *path)
{
    char header[128] = "";
    FILE *file = fopen(path, "rb");
    const bool whole = file && fread(header, sizeof header, 1, file) == 1;
    if (file)
        fclose(file);
    return whole && header[header[126] == 'I' ? 125 : 124] == 2;
}

sz_status sz_mat_read(const sz_responses_request *request, sz_responses **responses,
                      sz_error *error)
{
    sz_mat_walker *walk = is_version_73(request->path) ? sz_mat73_walk : sz_mat5_walk;
    if (walk == sz_mat5_walk && !sz_mat5_is_whole(request->path))
        return sz_mat_damaged(error);
    contents file = {0};
    selection chosen = {.count = sz_max(request->reading->variable_count, 1)};
    sz_mat_visitor copier = {.visit = copy_item, .context = &chosen};
    sz_mat_visitor lister = {.visit = list_item, .context = &file};
    sz_status status = walk(request->path, &lister, error);
    if (status == SZ_OK)
        status = make_set(&file, request, &chosen, responses, error);
    if (status == SZ_OK)
        status = walk(request->path, &copier, error);
    if (status == SZ_OK && chosen.copied != chosen.count)
        status = sz_refuse(error, "holds two arrays of one name");
    if (status == SZ_OK)
        (*responses)->source.reading_bytes = copier.held_bytes + file.capacity * sizeof(entry);
    free(file.entries);
    return lister.out_of_memory || copier.out_of_memory ? sz_out_of_memory(error) : status;
}
