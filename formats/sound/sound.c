#include "formats/sound/sound.h"

#include <math.h>
#include <sndfile.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "formats/file.h"

struct sz_sound_file {
    SNDFILE *handle;
    SF_INFO info;
    size_t position; /* in frames */
    char path[SZ_PATH_SIZE];
    bool drafted;
    sz_draft draft;
};

static sz_sound_file *new_file(const char *path)
{
    sz_sound_file *file = calloc(1, sizeof *file);
    if (file)
        snprintf(file->path, sizeof file->path, "%s", path);
    return file;
}

void sz_sound_close(sz_sound_file *file)
{
    if (file && file->handle)
        sf_close(file->handle);
    if (file && file->drafted)
        sz_draft_discard(&file->draft);
    free(file);
}

/* libsndfile reads what there is of a short file, and says so only in its log. Recorders that
 * write to a pipe leave a huge size in the header, which is no sign of damage. */
static bool is_cut_short(SNDFILE *handle)
{
    char log[4096] = "";
    sf_command(handle, SFC_GET_LOG_INFO, log, sizeof log);
    char *rest = log;
    for (char *line; (line = strsep(&rest, "\n"));) {
        line += strspn(line, " ");
        const char *note = strstr(line, "(should be ");
        if (note && (!strncmp(line, "data : ", 7) || !strncmp(line, "SSND : ", 7))) {
            const long long declared = strtoll(line + 7, NULL, 10);
            return declared < 0x7fff0000 && declared > strtoll(note + 11, NULL, 10);
        }
    }
    return false;
}

static sz_status check_opened(const sz_sound_file *file, sz_error *error)
{
    struct stat about;
    if (stat(file->path, &about))
        return sz_refuse(error, "%s: cannot open it: %m", file->path);
    if (S_ISDIR(about.st_mode))
        return sz_refuse(error, "%s: is a folder, not a sound file", file->path);
    if ((S_ISREG(about.st_mode) && !about.st_size) || (file->handle && file->info.frames <= 0))
        return sz_refuse(error, "%s: is empty", file->path);
    if (!file->handle)
        return sz_refuse(error, "%s: is no sound file, or is damaged: %s", file->path,
                         sf_strerror(NULL));
    if (is_cut_short(file->handle))
        return sz_refuse(error, "%s: is truncated: it holds fewer samples than its header says",
                         file->path);
    return SZ_OK;
}

sz_status sz_sound_open(const char *path, sz_sound *shape, sz_sound_file **opened, sz_error *error)
{
    sz_sound_file *file = new_file(path);
    if (!file)
        return sz_out_of_memory(error);
    file->handle = sf_open(path, SFM_READ, &file->info);
    const sz_status status = check_opened(file, error);
    if (status) {
        sz_sound_close(file);
        return status;
    }
    *shape =
        (sz_sound){file->info.channels, (size_t)file->info.frames, file->info.samplerate, NULL};
    *opened = file;
    return SZ_OK;
}

sz_status sz_sound_get(sz_sound_file *file, float *samples, size_t frames, sz_error *error)
{
    const size_t left = (size_t)file->info.frames - file->position, channels = file->info.channels;
    const size_t wanted = frames < left ? frames : left;
    if (sf_readf_float(file->handle, samples, (sf_count_t)wanted) != (sf_count_t)wanted)
        return sz_refuse(error, "%s: is truncated or damaged after frame %zu", file->path,
                         file->position);
    memset(samples + wanted * channels, 0, (frames - wanted) * channels * sizeof *samples);
    file->position += wanted;
    return SZ_OK;
}

sz_status sz_sound_read(const char *path, sz_sound *sound, sz_error *error)
{
    sz_sound_file *file = NULL;
    *sound = (sz_sound){0};
    sz_status status = sz_sound_open(path, sound, &file, error);
    if (status)
        return status;
    sound->samples = calloc(sound->frames, sound->channels * sizeof *sound->samples);
    status = sound->samples ? sz_sound_get(file, sound->samples, sound->frames, error)
                            : sz_fail(error, "%s: is too large for the memory", path);
    for (size_t i = 0; !status && i < sound->frames * sound->channels; i++)
        if (!isfinite(sound->samples[i]))
            status = sz_refuse(error, "%s: frame %zu of channel %zu is not a finite number", path,
                               i / sound->channels, i % sound->channels + 1);
    sz_sound_close(file);
    if (status) {
        free(sound->samples);
        sound->samples = NULL;
    }
    return status;
}

sz_status sz_sound_create(const char *path, const sz_sound *shape, sz_sound_file **created,
                          sz_error *error)
{
    sz_sound_file *file = new_file(path);
    if (!file)
        return sz_out_of_memory(error);
    sz_status status = sz_draft_begin(&file->draft, path, error);
    if (!status) {
        const bool huge = shape->frames * shape->channels * sizeof(float) > UINT32_MAX - 65536;
        file->drafted = true;
        file->info = (SF_INFO){.samplerate = (int)lround(shape->rate),
                               .channels = shape->channels,
                               .format = (huge ? SF_FORMAT_RF64 : SF_FORMAT_WAV) | SF_FORMAT_FLOAT};
        file->handle = sf_open(file->draft.path, SFM_WRITE, &file->info);
        if (!file->handle)
            status = sz_fail(error, "%s: cannot write it: %s", path, sf_strerror(NULL));
    }
    if (status) {
        sz_sound_close(file);
        return status;
    }
    /* The peak chunk holds the time, so equal sounds would not be equal files. */
    sf_command(file->handle, SFC_SET_ADD_PEAK_CHUNK, NULL, SF_FALSE);
    *created = file;
    return SZ_OK;
}

sz_status sz_sound_put(sz_sound_file *file, const float *samples, size_t frames, sz_error *error)
{
    if (sf_writef_float(file->handle, samples, (sf_count_t)frames) != (sf_count_t)frames)
        return sz_fail(error, "%s: cannot write it: %s", file->path, sf_strerror(file->handle));
    return SZ_OK;
}

sz_status sz_sound_commit(sz_sound_file *file, sz_error *error)
{
    const int fault = sf_close(file->handle);
    file->handle = NULL;
    if (fault)
        return sz_fail(error, "%s: cannot write it: %s", file->path, sf_error_number(fault));
    file->drafted = false;
    return sz_draft_commit(&file->draft, error);
}

sz_status sz_sound_write(const char *path, const sz_sound *sound, sz_error *error)
{
    sz_sound_file *file = NULL;
    sz_status status = sz_sound_create(path, sound, &file, error);
    if (!status)
        status = sz_sound_put(file, sound->samples, sound->frames, error);
    if (!status)
        status = sz_sound_commit(file, error);
    sz_sound_close(file);
    return status;
}
