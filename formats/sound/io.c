#include "formats/sound/io.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

static sf_count_t get_length(void *argument)
{
    struct stat about;
    return fstat(((sz_sound_io *)argument)->file, &about) ? -1 : about.st_size;
}

static sf_count_t seek(sf_count_t offset, int whence, void *argument)
{
    return lseek(((sz_sound_io *)argument)->file, offset, whence);
}

static sf_count_t tell(void *argument)
{
    return seek(0, SEEK_CUR, argument);
}

/* Reads into `in`, or else writes `out`. */
static sf_count_t transfer(sz_sound_io *io, char *in, const char *out, sf_count_t count)
{
    sf_count_t done = 0;
    while (done < count) {
        const ssize_t step = in ? read(io->file, in + done, (size_t)(count - done))
                                : write(io->file, out + done, (size_t)(count - done));
        if (step < 0 && errno == EINTR)
            continue;
        if (step < 0 && !io->fault)
            io->fault = errno;
        if (step <= 0)
            break;
        done += step;
    }
    return done;
}

static sf_count_t read_bytes(void *bytes, sf_count_t count, void *argument)
{
    sz_sound_io *io = argument;
    const int64_t unset = io->unset_size_at ? io->unset_size_at - tell(io) : -4;
    const sf_count_t done = transfer(io, bytes, NULL, count);
    for (int64_t i = unset; i < unset + 4; i++)
        if (i >= 0 && i < done)
            ((unsigned char *)bytes)[i] = 0xff;
    return done;
}

static sf_count_t write_bytes(const void *bytes, sf_count_t count, void *argument)
{
    return transfer(argument, NULL, bytes, count);
}

SNDFILE *sz_sound_io_open(sz_sound_io *io, int mode, SF_INFO *info)
{
    SF_VIRTUAL_IO calls = {get_length, seek, read_bytes, write_bytes, tell};
    seek(0, SEEK_SET, io);
    return sf_open_virtual(&calls, mode, info, io);
}
