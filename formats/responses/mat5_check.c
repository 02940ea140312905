#include "formats/responses/mat5_check.h"

#include <matio.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/stat.h>
#include <zlib.h>

enum {
    HEADER_BYTES = 128,
    TAG_BYTES = 8, /* a variable's type and length */
    BLOCK = 16384,
};

static uint32_t word(const unsigned char *bytes, bool big_endian)
{
    uint32_t value = 0;
    for (int i = 0; i < 4; i++)
        value = value << 8 | bytes[big_endian ? i : 3 - i];
    return value;
}

static bool inflates(FILE *file, uint32_t length)
{
    unsigned char in[BLOCK], out[BLOCK];
    z_stream stream = {0};
    int result = inflateInit(&stream);
    while (result == Z_OK) {
        if (stream.avail_in == 0) {
            stream.next_in = in;
            stream.avail_in = (uInt)fread(in, 1, length < BLOCK ? length : BLOCK, file);
            length -= stream.avail_in;
        }
        stream.next_out = out;
        stream.avail_out = BLOCK;
        result = inflate(&stream, Z_NO_FLUSH);
    }
    inflateEnd(&stream);
    return result == Z_STREAM_END;
}

static bool walk(FILE *file, off_t size)
{
    unsigned char header[HEADER_BYTES], tag[TAG_BYTES];
    if (size <= HEADER_BYTES || fread(header, sizeof header, 1, file) != 1)
        return false;
    const bool big_endian = header[HEADER_BYTES - 1] == 'I';
    for (off_t next = HEADER_BYTES; next < size;) {
        if (fseeko(file, next, SEEK_SET) || fread(tag, sizeof tag, 1, file) != 1)
            return false;
        const uint32_t length = word(tag + 4, big_endian);
        next += (off_t)TAG_BYTES + length;
        if (next > size || (word(tag, big_endian) == MAT_T_COMPRESSED && !inflates(file, length)))
            return false;
    }
    return true;
}

bool sz_mat5_is_whole(const char *path)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        return false;
    struct stat about;
    const bool whole = !fstat(fileno(file), &about) && walk(file, about.st_size);
    fclose(file);
    return whole;
}
