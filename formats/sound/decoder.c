#include "formats/sound/decoder.h"

#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "formats/sound/container.h"

enum {
    BLOCK = 4096
};

static sz_status refuse_cut_short(sz_error *error)
{
    return sz_refuse(error, "is truncated: it holds fewer samples than its header says");
}

/* A pipe can be read only once, and its length is not known before. */
static sz_status copy_to_temporary_file(int *file, sz_error *error)
{
    FILE *copy = tmpfile();
    char block[BLOCK];
    ssize_t count = -1;
    while (copy && (count = read(*file, block, sizeof block)) > 0 &&
           fwrite(block, 1, (size_t)count, copy) == (size_t)count)
        continue;
    const int kept = count == 0 && !fflush(copy) ? fcntl(fileno(copy), F_DUPFD_CLOEXEC, 0) : -1;
    const sz_status status =
        kept < 0 ? sz_fail(error, "cannot copy the pipe to a temporary file: %m") : SZ_OK;
    if (copy)
        fclose(copy);
    close(*file);
    *file = kept;
    return status;
}

static sz_status open_file(sz_sound_io *io, const char *path, sz_error *error)
{
    struct stat about;
    io->file = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    if (io->file < 0 || fstat(io->file, &about))
        return sz_refuse(error, "cannot open it: %m");
    if (!S_ISREG(about.st_mode) && !S_ISFIFO(about.st_mode))
        return sz_refuse(error, "is a %s, not a sound file",
                         S_ISDIR(about.st_mode) ? "folder" : "device");
    if (S_ISFIFO(about.st_mode) && copy_to_temporary_file(&io->file, error))
        return SZ_FAILED;
    const int64_t size = lseek(io->file, 0, SEEK_END);
    if (size <= 0)
        return sz_refuse(error, "is empty");
    const sz_container container = sz_container_inspect(io->file, size);
    io->unset_size_at = container.unset_size_at;
    switch (container.state) {
    case SZ_CONTAINER_CUT_SHORT:
        return refuse_cut_short(error);
    case SZ_CONTAINER_CHAINED:
        return sz_refuse(error, "holds several Ogg streams, one after another; convert it to WAV");
    case SZ_CONTAINER_TOO_LONG:
        return sz_refuse(error, "is a WAV of more than 4 GiB; write it as RF64, W64 or FLAC");
    default:
        return SZ_OK;
    }
}

/* libsndfile stops at a length that it guesses from an MP3's first frame. Kept from seeing the
 * file's size, libmpg123 gives only a length that a Xing frame states. */
static sz_status start_mpeg(sz_decoder *decoder, sz_error *error)
{
    mpg123_handle *mpeg = decoder->mpeg = mpg123_new(NULL, NULL);
    if (!mpeg)
        return sz_out_of_memory(error);
    mpg123_param(mpeg, MPG123_ADD_FLAGS, MPG123_QUIET | MPG123_FORCE_FLOAT | MPG123_NO_PEEK_END, 0);
    mpg123_param(mpeg, MPG123_REMOVE_FLAGS, MPG123_AUTO_RESAMPLE, 0);
    long rate;
    int encoding;
    if (lseek(decoder->io.file, 0, SEEK_SET) || mpg123_open_fd(mpeg, decoder->io.file) ||
        mpg123_getformat(mpeg, &rate, &decoder->shape.channels, &encoding) ||
        encoding != MPG123_ENC_FLOAT_32)
        return sz_refuse(error, "is a damaged MP3: %s", mpg123_strerror(mpeg));
    const off_t stated = mpg123_length(mpeg);
    decoder->shape.rate = (double)rate;
    decoder->shape.frames = stated > 0 ? (size_t)stated : 0;
    return SZ_OK;
}

static void stop(sz_decoder *decoder)
{
    if (decoder->handle)
        sf_close(decoder->handle);
    mpg123_delete(decoder->mpeg);
    decoder->handle = NULL;
    decoder->mpeg = NULL;
}

/* Leaves in the shape the length that the file states, or 0. */
static sz_status start(sz_decoder *decoder, sz_error *error)
{
    stop(decoder);
    /* libsndfile would try it with a libmpg123 that prints. */
    if (sz_container_holds_mpeg(decoder->io.file))
        return start_mpeg(decoder, error);
    SF_INFO info = {0};
    decoder->handle = sz_sound_io_open(&decoder->io, SFM_READ, &info);
    if (!decoder->handle)
        return sz_refuse(error, "is no sound file, or is truncated or damaged: %s",
                         sf_strerror(NULL));
    const bool stated = info.frames > 0 && info.frames != SF_COUNT_MAX;
    decoder->shape =
        (sz_sound){info.channels, stated ? (size_t)info.frames : 0, info.samplerate, NULL};
    return SZ_OK;
}

int64_t sz_decoder_read(sz_decoder *decoder, float *samples, size_t frames)
{
    if (decoder->handle) {
        const sf_count_t count = sf_readf_float(decoder->handle, samples, (sf_count_t)frames);
        return sf_error(decoder->handle) || decoder->io.fault ? -1 : count;
    }
    const size_t frame_bytes = decoder->shape.channels * sizeof *samples;
    size_t bytes = 0;
    const int result = mpg123_read(decoder->mpeg, samples, frames * frame_bytes, &bytes);
    return result == MPG123_OK || result == MPG123_DONE ? (int64_t)(bytes / frame_bytes) : -1;
}

/* By decoding it all once. */
static sz_status find_length(sz_decoder *decoder, sz_error *error)
{
    float *block = calloc(BLOCK, decoder->shape.channels * sizeof *block);
    if (!block)
        return sz_out_of_memory(error);
    size_t frames = 0;
    int64_t count;
    while ((count = sz_decoder_read(decoder, block, BLOCK)) > 0)
        frames += (size_t)count;
    free(block);
    if (count < 0)
        return sz_refuse(error, "is truncated or damaged, or changes its format, after frame %zu",
                         frames);
    if (frames < decoder->shape.frames)
        return refuse_cut_short(error);
    const sz_status status = frames ? start(decoder, error) : sz_refuse(error, "is empty");
    decoder->shape.frames = frames;
    return status;
}

sz_status sz_decoder_open(sz_decoder *decoder, const char *path, sz_error *error)
{
    *decoder = (sz_decoder){0};
    sz_status status = open_file(&decoder->io, path, error);
    if (!status)
        status = start(decoder, error);
    return !status && (decoder->mpeg || !decoder->shape.frames) ? find_length(decoder, error)
                                                                : status;
}

void sz_decoder_close(sz_decoder *decoder)
{
    stop(decoder);
    if (decoder->io.file >= 0)
        close(decoder->io.file);
}
