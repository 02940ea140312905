#include "formats/sound/container.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "dsp/base/memory.h"

/* A format that is a series of chunks, each with a name and a size. */
typedef struct {
    const char *magic, *samples; /* how the file and the samples' chunk start */
    int first, name_bytes, size_bytes, alignment;
    bool big_endian, size_counts_head;
} chunked_format;

static const chunked_format chunked_formats[] = {
    {"RIFF", "data", 12, 4, 4, 2, false, false}, {"RIFX", "data", 12, 4, 4, 2, true, false},
    {"RF64", "data", 12, 4, 4, 2, false, false}, {"riff", "data", 40, 16, 8, 8, false, true},
    {"FORM", "SSND", 12, 4, 4, 2, true, false},  {"FORM", "BODY", 12, 4, 4, 2, true, false},
    {"caff", "data", 8, 4, 8, 1, true, false},
};

static uint64_t number_at(int file, int64_t offset, int bytes, bool big_endian)
{
    unsigned char raw[8];
    uint64_t number = 0;
    if (pread(file, raw, bytes, offset) == bytes)
        for (int i = 0; i < bytes; i++)
            number = number << 8 | raw[big_endian ? i : bytes - 1 - i];
    return number;
}

static bool text_at(int file, int64_t offset, const char *text)
{
    char raw[4];
    return pread(file, raw, sizeof raw, offset) == sizeof raw && !memcmp(raw, text, sizeof raw);
}

/* A program that writes to a pipe cannot go back to the header. It leaves a size near the largest
 * there is, signed or not; SoX's for AIFF is near 0x7f000000. */
static bool is_made_up(uint64_t size, int bytes)
{
    if (bytes == 8)
        return size > INT64_MAX - 0x10000;
    return size >= 0xffff0000 || (size >= 0x7fff0000 && size <= 0x80000000) ||
           (size >= 0x7eff0000 && size <= 0x7f000008);
}

static sz_container judge(bool cut_short)
{
    return (sz_container){cut_short ? SZ_CONTAINER_CUT_SHORT : SZ_CONTAINER_WHOLE, 0};
}

/* `start` is that of the samples, and `stated` their chunk's size. */
static sz_container inspect_samples(int file, int64_t size, const chunked_format *format,
                                    int64_t start, uint64_t stated)
{
    const uint64_t present = (uint64_t)(size - start);
    if (!strcmp(format->magic, "RF64") && text_at(file, 12, "ds64"))
        return judge(number_at(file, 28, 8, false) > present);
    const bool made_up = is_made_up(stated, format->size_bytes);
    if (text_at(file, 8, "WAVE") && (made_up || stated == 0) &&
        number_at(file, 4, 4, format->big_endian) + 8 != (uint64_t)size)
        return (sz_container){present > UINT32_MAX ? SZ_CONTAINER_TOO_LONG : SZ_CONTAINER_WHOLE,
                              start - 4};
    const uint64_t head = format->size_counts_head ? format->name_bytes + format->size_bytes : 0;
    return judge(!made_up && stated - head > present);
}

static bool inspect_chunks(int file, int64_t size, const chunked_format *format,
                           sz_container *found)
{
    const int head = format->name_bytes + format->size_bytes;
    for (int64_t at = format->first; at + head <= size;) {
        const uint64_t stated =
            number_at(file, at + format->name_bytes, format->size_bytes, format->big_endian);
        if (text_at(file, at, format->samples)) {
            *found = inspect_samples(file, size, format, at + head, stated);
            return true;
        }
        if (stated > (uint64_t)size || (format->size_counts_head && stated < (uint64_t)head))
            break;
        at += (int64_t)stated + (format->size_counts_head ? 0 : head);
        at += -at & (format->alignment - 1);
    }
    return false;
}

/* The last page of an Ogg stream is marked as that. */
static sz_container inspect_ogg(int file, int64_t size)
{
    enum {
        HEAD = 27,
        FIRST_PAGE = 2,
        LAST_PAGE = 4
    };
    unsigned char page[HEAD + 255];
    bool ended = false;
    int64_t at = 0;
    while (text_at(file, at, "OggS")) {
        const ssize_t got = pread(file, page, sizeof page, at);
        if (got < HEAD || got < HEAD + page[HEAD - 1])
            return judge(true);
        if (ended && (page[5] & FIRST_PAGE))
            return (sz_container){SZ_CONTAINER_CHAINED, 0};
        ended = page[5] & LAST_PAGE;
        at += HEAD + page[HEAD - 1];
        for (int i = 0; i < page[HEAD - 1]; i++)
            at += page[HEAD + i];
    }
    return judge(!ended || at > size);
}

static sz_container inspect_au(int file, int64_t size, bool big_endian)
{
    const uint64_t stated = number_at(file, 8, 4, big_endian);
    return judge(!is_made_up(stated, 4) &&
                 number_at(file, 4, 4, big_endian) + stated > (uint64_t)size);
}

static double sphere_field(const char *header, const char *name)
{
    const char *at = strstr(header, name);
    return at ? strtod(at + strlen(name), NULL) : 0;
}

/* NIST's SPHERE, in which speech corpora come. */
static sz_container inspect_sphere(int file, int64_t size)
{
    char header[1025] = "";
    if (pread(file, header, sizeof header - 1, 0) < 0)
        return judge(false);
    const double samples =
        sphere_field(header, "sample_count -i") * sphere_field(header, "channel_count -i");
    return judge(!strstr(header, "embedded") && /* compressed */
                 sphere_field(header, "NIST_1A") +
                         samples * sphere_field(header, "sample_n_bytes -i") >
                     (double)size);
}

sz_container sz_container_inspect(int file, int64_t size)
{
    sz_container found;
    for (int i = 0; i < SZ_COUNT(chunked_formats); i++)
        if (text_at(file, 0, chunked_formats[i].magic) &&
            inspect_chunks(file, size, &chunked_formats[i], &found))
            return found;
    if (text_at(file, 0, "OggS"))
        return inspect_ogg(file, size);
    if (text_at(file, 0, ".snd") || text_at(file, 0, "dns."))
        return inspect_au(file, size, text_at(file, 0, ".snd"));
    return text_at(file, 0, "NIST") ? inspect_sphere(file, size) : judge(false);
}

bool sz_container_holds_mpeg(int file)
{
    enum {
        ID3 = 0x494433,
        WAVE_MPEG = 0x55
    };
    int64_t at = 0;
    while (number_at(file, at, 3, true) == ID3) {
        int64_t size = 0;
        for (int i = 6; i < 10; i++)
            size = size << 7 | (int64_t)(number_at(file, at + i, 1, true) & 0x7f);
        at += 10 + size;
    }
    if (!text_at(file, at + 8, "WAVE"))
        return number_at(file, at, 2, true) >= 0xffe0;
    const bool big_endian = text_at(file, at, "RIFX");
    for (at += 12; number_at(file, at, 4, true) && !text_at(file, at, "fmt ");) {
        const int64_t size = (int64_t)number_at(file, at + 4, 4, big_endian);
        at += 8 + size + size % 2;
    }
    return number_at(file, at + 8, 2, big_endian) == WAVE_MPEG;
}
