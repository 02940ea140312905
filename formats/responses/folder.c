/* Responses from a folder of sound files. A file's channels are the axis that its name leaves out,
 * and shorter files are padded with silence. */
#include "formats/responses/folder.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "formats/responses/formats.h"
#include "formats/sound/sound.h"

enum {
    FILE_PATH_SIZE = SZ_PATH_SIZE + SZ_FILE_NAME_SIZE
};

/* Hidden files include the "._" twins that macOS leaves on shared disks. */
static int is_shown(const struct dirent *entry)
{
    return entry->d_name[0] != '.';
}

static sz_status add_name(sz_folder_listing *listing, const char *name, sz_error *error)
{
    if ((listing->count & (listing->count + 1)) == 0) {
        sz_file_name *more =
            realloc(listing->name, (2 * (size_t)listing->count + 1) * sizeof *more);
        if (!more)
            return sz_out_of_memory(error);
        listing->name = more;
    }
    memcpy(listing->name[listing->count++], name, sizeof(sz_file_name));
    return SZ_OK;
}

/* Adds what lies under `within`, as many folders deep as `pattern` has slashes. */
static sz_status list(const char *folder, const char *within, const char *pattern,
                      sz_folder_listing *listing, sz_error *error)
{
    char path[FILE_PATH_SIZE];
    struct dirent **entries;
    snprintf(path, sizeof path, "%s/%s", folder, within);
    const int count = scandir(path, &entries, is_shown, alphasort);
    if (count < 0 && errno == ENOMEM)
        return sz_out_of_memory(error);
    if (count < 0)
        return within[0] ? SZ_OK : sz_refuse(error, "cannot open it: %m");
    const char *slash = strchr(pattern, '/');
    sz_status status = SZ_OK;
    for (int i = 0; i < count; i++) {
        sz_file_name name = "";
        const int length =
            snprintf(name, sizeof name, "%s%s%s", within, entries[i]->d_name, slash ? "/" : "");
        if (status == SZ_OK && length < (int)sizeof name)
            status = slash ? list(folder, name, slash + 1, listing, error)
                           : add_name(listing, name, error);
        free(entries[i]);
    }
    free((void *)entries);
    return status;
}

/* Reads a file's samples too, or only its shape. An error names it within the folder. */
static sz_status read_sound(const char *folder, const char *name, bool samples, sz_sound *sound,
                            sz_error *error)
{
    char path[FILE_PATH_SIZE];
    const size_t before = strlen(folder) + 1;
    snprintf(path, sizeof path, "%s/%s", folder, name);
    sz_sound_file *file = NULL;
    sz_error cause = {""};
    const sz_status status =
        samples ? sz_sound_read(path, sound, &cause) : sz_sound_open(path, sound, &file, &cause);
    sz_sound_close(file);
    if (status != SZ_OK)
        sz_error_set(error, "%s", cause.text + (strncmp(cause.text, path, before) ? 0 : before));
    return status;
}

/* The channels and the rate that all files share, and the most frames. */
static sz_status survey(const sz_responses_request *request, const sz_source_files *files,
                        sz_sound *common, sz_error *error)
{
    const char *first = NULL;
    for (int i = 0; i < files->speakers * files->microphones; i++) {
        const char *name = files->name[i];
        if (!name[0])
            continue;
        sz_sound shape;
        const sz_status status = read_sound(request->path, name, false, &shape, error);
        if (status != SZ_OK)
            return status;
        if (!first) {
            first = name;
            *common = shape;
        }
        if (files->by_speaker && files->by_microphone && shape.channels != 1)
            return sz_refuse(error, "%s: has %d channels, but by room.pattern it is one response",
                             name, shape.channels);
        if (!files->by_speaker && shape.channels != request->speakers)
            return sz_refuse(error,
                             "%s: has %d channels, but a microphone's file needs one for "
                             "each of the array's %d loudspeakers",
                             name, shape.channels, request->speakers);
        if (shape.channels != common->channels)
            return sz_refuse(error,
                             "%s: has %d channels, but %s has %d: every file needs one for each "
                             "microphone",
                             name, shape.channels, first, common->channels);
        if (shape.rate != common->rate)
            return sz_refuse(error, "%s: is at %g Hz, but %s is at %g Hz", name, shape.rate, first,
                             common->rate);
        if (shape.frames > common->frames)
            common->frames = shape.frames;
    }
    return SZ_OK;
}

/* The file whose first channel is from `speaker` to `microphone`. */
static sz_status read_file(const sz_responses_request *request, int microphone, int speaker,
                           int channels, sz_responses *responses, sz_error *error)
{
    const sz_source_files *files = &responses->source.files;
    const char *name = sz_source_file(files, microphone, speaker);
    if (!name[0])
        return SZ_OK;
    sz_sound sound;
    const sz_status status = read_sound(request->path, name, true, &sound, error);
    if (status != SZ_OK)
        return status;
    const bool fits = sound.channels == channels && sound.frames <= (size_t)responses->length;
    bool silent = true;
    for (int c = 0; fits && c < channels; c++) {
        float *response = files->by_speaker ? sz_response(responses, microphone + c, speaker)
                                            : sz_response(responses, microphone, c);
        for (size_t n = 0; n < sound.frames; n++) {
            response[n] = sound.samples[n * channels + c];
            silent &= response[n] == 0;
        }
    }
    free(sound.samples);
    if (!fits)
        return sz_refuse(error, "%s: changed while it was being read", name);
    if (silent && !files->by_microphone && !request->dead[speaker])
        return sz_refuse(error,
                         "%s: is all zeros: measure loudspeaker %d again, or list it in array.off",
                         name, speaker + 1);
    return SZ_OK;
}

sz_status sz_folder_read(const sz_responses_request *request, sz_responses **responses,
                         sz_error *error)
{
    const char *pattern = request->reading->pattern;
    sz_folder_listing listing = {0};
    sz_source_files files = {0};
    sz_warnings warnings = {0};
    sz_sound shape = {0};
    sz_status status = list(request->path, "", pattern, &listing, error);
    if (status == SZ_OK)
        status = (pattern[0] ? sz_files_by_pattern : sz_files_in_natural_order)(
            &listing, request, &files, &warnings, error);
    free(listing.name);
    if (status == SZ_OK)
        status = survey(request, &files, &shape, error);
    if (status == SZ_OK)
        status = sz_responses_make(request->speakers,
                                   files.by_microphone ? files.microphones : shape.channels,
                                   (double)shape.frames, shape.rate, responses, error);
    if (status != SZ_OK) {
        free(files.name);
        return status;
    }
    if (!pattern[0] && shape.channels == files.speakers)
        sz_warn_of_square_set(&files, &warnings);
    (*responses)->warnings = warnings;
    (*responses)->source.files = files;
    (*responses)->source.reading_bytes = shape.frames * shape.channels * sizeof(float);
    for (int i = 0; status == SZ_OK && i < files.speakers * files.microphones; i++)
        status = read_file(request, i / files.speakers, i % files.speakers, shape.channels,
                           *responses, error);
    return status;
}
