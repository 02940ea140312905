#include "formats/sound/sound.h"

#include <fcntl.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "dsp/base/memory.h"
#include "formats/file.h"
#include "formats/sound/decoder.h"

struct sz_sound_file {
    char path[SZ_PATH_SIZE];
    /* When reading */
    sz_decoder decoder;
    size_t position; /* in frames */
    /* When writing */
    sz_sound_io io;
    SNDFILE *handle;
    bool drafted;
    sz_draft draft;
};

static sz_sound_file *new_file(const char *path)
{
    sz_sound_file *file = calloc(1, sizeof *file);
    if (file) {
        snprintf(file->path, sizeof file->path, "%s", path);
        file->decoder.io.file = file->io.file = -1;
    }
    return file;
}

void sz_sound_close(sz_sound_file *file)
{
    if (!file)
        return;
    sz_decoder_close(&file->decoder);
    if (file->handle)
        sf_close(file->handle);
    if (file->io.file >= 0)
        close(file->io.file);
    if (file->drafted)
        sz_draft_discard(&file->draft);
    free(file);
}

sz_status sz_sound_open(const char *path, sz_sound *shape, sz_sound_file **opened, sz_error *error)
{
    sz_sound_file *file = new_file(path);
    if (!file)
        return sz_out_of_memory(error);
    const sz_status status = sz_decoder_open(&file->decoder, path, error);
    if (status) {
        sz_error_prefix(error, "%s", path);
        sz_sound_close(file);
        return status;
    }
    *shape = file->decoder.shape;
    *opened = file;
    return SZ_OK;
}

const char *sz_sound_comment(const sz_sound_file *file)
{
    const char *text =
        file->decoder.handle ? sf_get_string(file->decoder.handle, SF_STR_COMMENT) : NULL;
    return text ? text : "";
}

sz_status sz_sound_get(sz_sound_file *file, float *samples, size_t frames, sz_error *error)
{
    const sz_sound *shape = &file->decoder.shape;
    const size_t left = shape->frames - file->position, channels = shape->channels;
    const size_t wanted = frames < left ? frames : left;
    if (wanted && sz_decoder_read(&file->decoder, samples, wanted) != (int64_t)wanted)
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

static sz_status choose_format(const char *path, const sz_sound *shape, SF_INFO *info,
                               sz_error *error)
{
    static const struct {
        const char *endings;
        int format;
    } formats[] = {
        {"wav wave", SF_FORMAT_WAV}, {"rf64", SF_FORMAT_RF64},          {"w64", SF_FORMAT_W64},
        {"caf", SF_FORMAT_CAF},      {"aif aiff aifc", SF_FORMAT_AIFF}, {"flac", SF_FORMAT_FLAC}};
    int row = 0;
    while (row < SZ_COUNT(formats) && !sz_ending_fits(path, formats[row].endings))
        row++;
    if (row == SZ_COUNT(formats))
        return sz_refuse(error,
                         "%s: that format cannot be written; end the name in .wav, .rf64, "
                         ".w64, .caf, .aiff or .flac",
                         path);
    int format = formats[row].format;
    const bool huge = shape->frames * shape->channels * sizeof(float) > UINT32_MAX - 65536;
    if (huge && format == SF_FORMAT_AIFF)
        return sz_refuse(error, "%s: AIFF holds at most 4 GiB; end the name in .wav", path);
    if (format == SF_FORMAT_FLAC && shape->channels > 8)
        return sz_refuse(error, "%s: FLAC holds at most 8 channels, not %d; end the name in .wav",
                         path, shape->channels);
    if (huge && format == SF_FORMAT_WAV)
        format = SF_FORMAT_RF64;
    *info = (SF_INFO){.samplerate = (int)lround(shape->rate),
                      .channels = shape->channels,
                      .format =
                          format | (format == SF_FORMAT_FLAC ? SF_FORMAT_PCM_24 : SF_FORMAT_FLOAT)};
    return SZ_OK;
}

static sz_status fail_to_write(const sz_sound_file *file, const char *reason, sz_error *error)
{
    return sz_fail(error, "%s: cannot write it: %s", file->path,
                   file->io.fault ? strerror(file->io.fault) : reason);
}

sz_status sz_sound_create(const char *path, const sz_sound *shape, sz_sound_file **created,
                          sz_error *error)
{
    sz_sound_file *file = new_file(path);
    if (!file)
        return sz_out_of_memory(error);
    SF_INFO info;
    sz_status status = choose_format(path, shape, &info, error);
    if (!status)
        status = sz_draft_begin(&file->draft, path, error);
    file->drafted = !status;
    if (!status && (file->io.file = open(file->draft.path, O_RDWR | O_CLOEXEC)) < 0)
        status = sz_fail(error, "%s: cannot write it: %m", path);
    if (!status && !(file->handle = sz_sound_io_open(&file->io, SFM_WRITE, &info)))
        status = fail_to_write(file, sf_strerror(NULL), error);
    if (status) {
        sz_sound_close(file);
        return status;
    }
    /* The peak chunk holds the time, so equal sounds would not be equal files. RF64 has none, and
     * the command would add one. */
    if ((info.format & SF_FORMAT_TYPEMASK) != SF_FORMAT_RF64)
        sf_command(file->handle, SFC_SET_ADD_PEAK_CHUNK, NULL, SF_FALSE);
    sf_command(file->handle, SFC_SET_CLIPPING, NULL, SF_TRUE);
    *created = file;
    return SZ_OK;
}

sz_status sz_sound_set_comment(sz_sound_file *file, const char *text, sz_error *error)
{
    const int fault = sf_set_string(file->handle, SF_STR_COMMENT, text);
    return fault ? fail_to_write(file, sf_error_number(fault), error) : SZ_OK;
}

sz_status sz_sound_put(sz_sound_file *file, const float *samples, size_t frames, sz_error *error)
{
    if (sf_writef_float(file->handle, samples, (sf_count_t)frames) != (sf_count_t)frames ||
        file->io.fault)
        return fail_to_write(file, sf_strerror(file->handle), error);
    return SZ_OK;
}

sz_status sz_sound_commit(sz_sound_file *file, sz_error *error)
{
    const int fault = sf_close(file->handle);
    file->handle = NULL;
    if (fault || file->io.fault)
        return fail_to_write(file, sf_error_number(fault), error);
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
