#include "formats/responses/npy.h"

#include <ctype.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "formats/responses/formats.h"

enum {
    MAGIC_BYTES = 6,
    BLOCK = 16384, /* holds any header that NumPy itself loads by default */
};

/* --- The header is a Python dict: {'descr': '<f8', 'fortran_order': False, 'shape': (3, 2), } */

static bool take(const char **text, const char *word)
{
    *text += strspn(*text, " \t\r\n");
    const bool found = !strncmp(*text, word, strlen(word));
    *text += found ? strlen(word) : 0;
    return found;
}

static bool take_string(const char **text, char string[16])
{
    if (!take(text, "'") && !take(text, "\""))
        return false;
    const char *end = strchr(*text, (*text)[-1]);
    if (!end || end - *text > 15)
        return false;
    snprintf(string, 16, "%.*s", (int)(end - *text), *text);
    *text = end + 1;
    return true;
}

static bool take_shape(const char **text, sz_stored_array *array)
{
    if (!take(text, "("))
        return false;
    while (!take(text, ")")) {
        char *end;
        if (!isdigit((unsigned char)**text))
            return false;
        sz_stored_add_axis(array, strtoull(*text, &end, 10));
        *text = end + (*end == 'L'); /* Python 2's long integers */
        if (!take(text, ",") && **text != ')')
            return false;
    }
    return true;
}

static sz_status read_type(const char *type, sz_npy_header *header, sz_error *error)
{
    const char *kind = type + (type[0] && strchr("<>|", type[0]));
    if (*kind == 'c')
        return sz_refuse(error, "its array is complex, but impulse responses are real");
    if (*kind == 'u')
        return sz_refuse(error, "its array is unsigned, but a pressure swings both ways");
    if (*kind == 'O')
        return sz_refuse(error, "holds pickled Python objects, such as a dict or responses of "
                                "unequal lengths: save one array of numbers");
    header->integer = *kind == 'i';
    header->big_endian = type[0] == '>';
    if ((*kind != 'f' && *kind != 'i') || strlen(kind) != 2 ||
        !strchr(header->integer ? "1248" : "248", kind[1]) ||
        (kind[1] != '1' && type[0] != '<' && type[0] != '>'))
        return sz_refuse(error, "its dtype \"%s\" is no float or signed integer of up to 64 bits",
                         type);
    header->width = kind[1] - '0';
    return SZ_OK;
}

static sz_status read_dict(const char *text, sz_npy_header *header, sz_error *error)
{
    char key[16], type[16] = "";
    bool ordered = false, shaped = false, good = take(&text, "{");
    while (good && !take(&text, "}")) {
        good = take_string(&text, key) && take(&text, ":");
        if (good && !strcmp(key, "descr")) {
            if (take(&text, "["))
                return sz_refuse(error, "its array has named fields: save the responses' alone");
            good = take_string(&text, type);
        } else if (good && !strcmp(key, "fortran_order")) {
            header->array.row_major = take(&text, "False");
            good = ordered = header->array.row_major || take(&text, "True");
        } else {
            good = good && !strcmp(key, "shape") && !shaped && take_shape(&text, &header->array);
            shaped = true;
        }
        good = good && (take(&text, ",") || *text == '}');
    }
    if (!good || !type[0] || !ordered || !shaped)
        return sz_refuse(error, "its .npy header is damaged");
    const sz_status status = read_type(type, header, error);
    if (status == SZ_OK && header->array.rank == 0)
        return sz_refuse(error, "holds one number, and no responses");
    return status;
}

static uint64_t bits_of(const char *bytes, int width, bool big_endian)
{
    uint64_t bits = 0;
    for (int i = 0; i < width; i++)
        bits = bits << 8 | (unsigned char)bytes[big_endian ? i : width - 1 - i];
    return bits;
}

sz_status sz_npy_parse(const char *bytes, size_t size, sz_npy_header *header, sz_error *error)
{
    *header = (sz_npy_header){0};
    if (size < MAGIC_BYTES + 6 || memcmp(bytes, "\x93NUMPY", MAGIC_BYTES) != 0)
        return sz_refuse(error, "is truncated, or is no .npy file");
    const int version = (unsigned char)bytes[MAGIC_BYTES];
    if (version < 1 || version > 3)
        return sz_refuse(error, "is a .npy file of version %d, and only 1 to 3 are read", version);
    const int width = version == 1 ? 2 : 4;
    const size_t start = MAGIC_BYTES + 2 + width;
    const size_t length = bits_of(bytes + MAGIC_BYTES + 2, width, false);
    char text[BLOCK];
    if (length > size - start || length >= sizeof text)
        return sz_refuse(error, "is truncated, or its .npy header is damaged");
    snprintf(text, sizeof text, "%.*s", (int)length, bytes + start);
    header->offset = start + length;
    return read_dict(text, header, error);
}

/* --- The elements. --- */

static double half_precision(uint64_t bits)
{
    const int exponent = (int)(bits >> 10 & 31), fraction = (int)(bits & 1023);
    const double size = exponent == 31 ? (fraction ? NAN : INFINITY)
                        : exponent     ? ldexp(1024 + fraction, exponent - 25)
                                       : ldexp(fraction, -24);
    return bits >> 15 ? -size : size;
}

static double element(const sz_npy_header *header, const char *bytes)
{
    const uint64_t bits = bits_of(bytes, header->width, header->big_endian);
    if (header->integer) {
        const uint64_t sign = UINT64_C(1) << (8 * header->width - 1);
        return (double)(int64_t)((bits ^ sign) - sign);
    }
    if (header->width == 2)
        return half_precision(bits);
    if (header->width == 4)
        return (union {
                   uint32_t bits;
                   float value;
               }){(uint32_t)bits}
            .value;
    return (union {
               uint64_t bits;
               double value;
           }){bits}
        .value;
}

static sz_status check_size(FILE *file, const sz_npy_header *header, sz_error *error)
{
    struct stat about;
    if (fstat(fileno(file), &about) || fseeko(file, (off_t)header->offset, SEEK_SET))
        return sz_refuse(error, "cannot read it: %m");
    const double wanted = (double)header->offset + header->array.count * header->width;
    if ((double)about.st_size < wanted)
        return sz_refuse(error, "is truncated: it holds fewer numbers than its header says");
    if ((double)about.st_size > wanted)
        return sz_refuse(error, "holds more than one array, or more numbers than its header says");
    return SZ_OK;
}

static sz_status read_open(FILE *file, const sz_responses_request *request,
                           sz_responses **responses, sz_error *error)
{
    char block[BLOCK];
    sz_npy_header header;
    size_t along[SZ_AXES];
    sz_status status = sz_npy_parse(block, fread(block, 1, sizeof block, file), &header, error);
    if (status == SZ_OK)
        status = check_size(file, &header, error);
    if (status == SZ_OK)
        status = sz_stored_measure(&header.array, request, along, error);
    if (status == SZ_OK && request->reading->rate <= 0)
        status = sz_refuse(error, "does not state its rate: give it in room.sample_rate");
    if (status == SZ_OK)
        status = sz_responses_make(request->speakers, (double)along[SZ_AXIS_MICROPHONE],
                                   (double)along[SZ_AXIS_SAMPLE], request->reading->rate, responses,
                                   error);
    if (status != SZ_OK)
        return status;
    (*responses)->source.variable_microphones[0] = (*responses)->microphones;

    sz_stored_cursor cursor = sz_stored_start(&header.array, request->reading, *responses, 0);
    for (size_t left = (size_t)header.array.count * header.width; left > 0;) {
        const size_t size = left < sizeof block ? left : sizeof block;
        if (fread(block, size, 1, file) != 1)
            return sz_refuse(error, "changed while it was being read");
        for (size_t i = 0; i < size; i += header.width)
            sz_stored_put(&cursor, element(&header, block + i));
        left -= size;
    }
    return SZ_OK;
}

sz_status sz_npy_read(const sz_responses_request *request, sz_responses **responses,
                      sz_error *error)
{
    FILE *file = fopen(request->path, "rb");
    if (!file)
        return sz_refuse(error, "cannot open it: %m");
    const sz_status status = read_open(file, request, responses, error);
    fclose(file);
    return status;
}
