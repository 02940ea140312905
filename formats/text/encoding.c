#include "formats/text/encoding.h"

#include <iconv.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "formats/file.h"

/* Our texts start with an ASCII character, so its zero bytes tell what a missing mark would. */
static const char *wide_encoding(const char *bytes, size_t size)
{
    if (size >= 4 && !memcmp(bytes, "\xff\xfe\0\0", 4))
        return "UTF-32LE";
    if (size >= 4 && !memcmp(bytes, "\0\0\xfe\xff", 4))
        return "UTF-32BE";
    if (size >= 2 && (!memcmp(bytes, "\xff\xfe", 2) || (bytes[0] && !bytes[1])))
        return "UTF-16LE";
    if (size >= 2 && (!memcmp(bytes, "\xfe\xff", 2) || (!bytes[0] && bytes[1])))
        return "UTF-16BE";
    return NULL;
}

static bool convert(const char *encoding, const char *bytes, size_t size, char *text,
                    size_t *length)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    char *in = (char *)bytes, *out = text;
    size_t room = 3 * size;
    const bool converted = iconv(converter, &in, &size, &out, &room) != (size_t)-1;
    iconv_close(converter);
    *length = (size_t)(out - text);
    *out = '\0';
    return converted;
}

static void make_plain(char *text)
{
    char *out = text;
    for (const char *in = text; *in;) {
        if (!strncmp(in, "\xef\xbb\xbf", 3)) { /* also where files were joined */
            in += 3;
        } else if (!strncmp(in, "\xc2\xa0", 2)) { /* a no-break space, pasted from a page */
            *out++ = ' ';
            in += 2;
        } else if (in[0] == '\r') {
            *out++ = '\n';
            in += in[1] == '\n' ? 2 : 1;
        } else if (in[0] == '\x1a' && !in[1]) { /* DOS's end of file */
            in++;
        } else {
            *out++ = *in++;
        }
    }
    *out = '\0';
}

sz_status sz_text_decode(const char *path, const char *bytes, size_t size, char **text,
                         sz_error *error)
{
    char *made = calloc(3 * size + 1, 1);
    if (!made)
        return sz_out_of_memory(error);
    const char *wide = wide_encoding(bytes, size);
    size_t length = 0;
    const bool converted = wide ? convert(wide, bytes, size, made, &length)
                                : convert("UTF-8", bytes, size, made, &length) ||
                                      convert("CP1252", bytes, size, made, &length) ||
                                      convert("ISO-8859-1", bytes, size, made, &length);
    if (!converted || strlen(made) != length) {
        free(made);
        return sz_refuse(error, "%s: is not text in UTF-8, UTF-16 or Latin-1, or is cut short",
                         path);
    }
    make_plain(made);
    *text = made;
    return SZ_OK;
}

sz_status sz_text_read(const char *path, char **text, sz_error *error)
{
    char *bytes;
    size_t size = 0;
    sz_status status = sz_file_read(path, SZ_MAX_CONFIG_BYTES, &bytes, &size, error);
    if (!status)
        status = sz_text_decode(path, bytes, size, text, error);
    free(bytes);
    return status;
}
