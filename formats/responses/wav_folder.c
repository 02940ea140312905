#include <ctype.h>
#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "formats/responses/formats.h"
#include "formats/sound/sound.h"

enum {
    FILE_PATH_SIZE = SZ_PATH_SIZE + 256
};

typedef struct {
    const char *path;
    int count;
    struct dirent **files;
} folder;

/* Hidden files include the "._" twins that macOS leaves on shared disks. */
static int is_wav(const struct dirent *entry)
{
    const char *dot = strrchr(entry->d_name, '.');
    return entry->d_name[0] != '.' && dot && !strcasecmp(dot, ".wav");
}

/* Numbers count by value and letters in either case alike: "Out2" is before "out010". */
static int compare_names(const char *a, const char *b)
{
    while (*a || *b) {
        int order;
        if (isdigit((unsigned char)*a) && isdigit((unsigned char)*b)) {
            a += strspn(a, "0");
            b += strspn(b, "0");
            const size_t digits = strspn(a, "0123456789"), other = strspn(b, "0123456789");
            order = digits == other ? strncmp(a, b, digits) : digits < other ? -1 : 1;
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

static int in_natural_order(const struct dirent **a, const struct dirent **b)
{
    return compare_names((*a)->d_name, (*b)->d_name);
}

static void file_path(const folder *f, int index, char path[FILE_PATH_SIZE])
{
    const bool slash = f->path[strlen(f->path) - 1] == '/';
    snprintf(path, FILE_PATH_SIZE, "%s%s%s", f->path, slash ? "" : "/", f->files[index]->d_name);
}

static sz_status check_names(const folder *f, int speakers, sz_error *error)
{
    if (f->count == 0)
        return sz_refuse(error, "%s: the folder holds no WAV files", f->path);
    if (f->count != speakers)
        return sz_refuse(error,
                         "%s: the folder holds %d WAV files, from %s to %s, but the array has %d "
                         "loudspeakers, and each needs one",
                         f->path, f->count, f->files[0]->d_name, f->files[f->count - 1]->d_name,
                         speakers);
    for (int i = 1; i < f->count; i++)
        if (compare_names(f->files[i - 1]->d_name, f->files[i]->d_name) == 0)
            return sz_refuse(error, "%s: it is unclear which of %s and %s comes first", f->path,
                             f->files[i - 1]->d_name, f->files[i]->d_name);
    return SZ_OK;
}

/* The channels and the rate that all files share, and the most frames. */
static sz_status survey(const folder *f, sz_sound *common, sz_error *error)
{
    for (int i = 0; i < f->count; i++) {
        char path[FILE_PATH_SIZE];
        sz_sound shape;
        sz_sound_file *file;
        file_path(f, i, path);
        const sz_status status = sz_sound_open(path, &shape, &file, error);
        if (status != SZ_OK)
            return status;
        sz_sound_close(file);
        if (i == 0)
            *common = shape;
        if (shape.channels != common->channels)
            return sz_refuse(error,
                             "%s: has %d channels, but %s has %d: every file needs one for each "
                             "microphone",
                             path, shape.channels, f->files[0]->d_name, common->channels);
        if (shape.rate != common->rate)
            return sz_refuse(error, "%s: is at %g Hz, but %s is at %g Hz", path, shape.rate,
                             f->files[0]->d_name, common->rate);
        if (shape.frames > common->frames)
            common->frames = shape.frames;
    }
    return SZ_OK;
}

static sz_status read_speaker(const folder *f, int speaker, bool dead, sz_responses *responses,
                              sz_error *error)
{
    char path[FILE_PATH_SIZE];
    sz_sound sound;
    file_path(f, speaker, path);
    const sz_status status = sz_sound_read(path, &sound, error);
    if (status != SZ_OK)
        return status;
    const bool fits =
        sound.channels == responses->microphones && sound.frames <= (size_t)responses->length;
    bool silent = true;
    for (int m = 0; fits && m < sound.channels; m++) {
        float *response = sz_response(responses, m, speaker);
        for (size_t n = 0; n < sound.frames; n++) {
            response[n] = sound.samples[n * sound.channels + m];
            silent &= response[n] == 0;
        }
    }
    free(sound.samples);
    if (!fits)
        return sz_refuse(error, "%s: changed while it was being read", path);
    if (silent && !dead)
        return sz_refuse(error,
                         "%s: is all zeros: measure loudspeaker %d again, or list it in array.off",
                         path, speaker + 1);
    return SZ_OK;
}

sz_status sz_wav_folder_read(const char *path, int speakers, const bool *dead,
                             sz_responses **responses, sz_error *error)
{
    folder f = {.path = path};
    *responses = NULL;
    f.count = scandir(path, &f.files, is_wav, in_natural_order);
    if (f.count < 0)
        return sz_refuse(error, "%s: cannot open it: %m", path);
    sz_sound shape = {0};
    sz_status status = check_names(&f, speakers, error);
    if (status == SZ_OK)
        status = survey(&f, &shape, error);
    if (status == SZ_OK) {
        status = sz_responses_make(speakers, shape.channels, (double)shape.frames, shape.rate,
                                   responses, error);
        if (status != SZ_OK)
            sz_error_prefix(error, "%s", path);
    }
    for (int i = 0; i < f.count && status == SZ_OK; i++)
        status = read_speaker(&f, i, dead[i], *responses, error);
    for (int i = 0; i < f.count; i++)
        free(f.files[i]);
    free(f.files);
    if (status != SZ_OK) {
        sz_responses_free(*responses);
        *responses = NULL;
    }
    return status;
}
