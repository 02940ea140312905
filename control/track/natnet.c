/* OptiTrack's NatNet, 3.0 to 4.x. A packet is a 16-bit type, a 16-bit length and a payload, all
 * little-endian. Only a frame's first three sections are read: the rigid bodies are the third. */
#include <endian.h>
#include <stdio.h>
#include <string.h>

#include "control/track/protocol.h"

enum {
    CONNECT = 0,
    SERVER_INFO = 1,
    FRAME = 7,
    KEEP_ALIVE = 10,
};

enum {
    HEADER_BYTES = 4,
    MARKER_BYTES = 12,
    BODY_BYTES = 38,
    /* A sender describes itself by a name, its own version and its NatNet version. */
    VERSION_AT = 256 + 4,
    SENDER_BYTES = VERSION_AT + 4,
};

typedef struct {
    const uint8_t *at;
    size_t left;
    bool broken;
} cursor;

static const uint8_t *skip(cursor *c, uint64_t size)
{
    c->broken |= size > c->left;
    if (c->broken)
        return NULL;
    c->at += size;
    c->left -= size;
    return c->at - size;
}

/* Of up to four bytes; 0 past the end. */
static uint32_t read_unsigned(cursor *c, size_t size)
{
    uint32_t value = 0;
    const uint8_t *bytes = skip(c, size);
    if (bytes)
        memcpy(&value, bytes, size);
    return le32toh(value);
}

static double read_float(cursor *c)
{
    const union {
        uint32_t bits;
        float value;
    } word = {read_unsigned(c, 4)};
    return word.value;
}

static void skip_marker_sets(cursor *c, uint32_t count)
{
    for (; count && !c->broken; count--) {
        skip(c, strnlen((const char *)c->at, c->left) + 1);
        skip(c, (uint64_t)read_unsigned(c, 4) * MARKER_BYTES);
    }
}

/* Passes a section whose items have `item_bytes`, or 0 for marker sets, and returns its items. From
 * 4.1 a section states its size, which has to agree: that tells a wrong version. */
static cursor read_section(cursor *c, int version, size_t item_bytes)
{
    const uint32_t count = read_unsigned(c, 4);
    const bool sized = version >= SZ_NATNET(4, 1);
    const uint32_t stated = sized ? read_unsigned(c, 4) : 0;
    cursor items = *c;
    if (item_bytes)
        skip(c, (uint64_t)count * item_bytes);
    else
        skip_marker_sets(c, count);
    items.left -= c->left;
    c->broken |= sized && stated != items.left;
    return items;
}

static sz_status read_frame(const sz_parser *parser, cursor *c, int version, sz_error *error)
{
    sz_body body = {.numbered = true, .frame = read_unsigned(c, 4)};
    read_section(c, version, 0);
    read_section(c, version, MARKER_BYTES);
    cursor bodies = read_section(c, version, BODY_BYTES);
    if (c->broken)
        return sz_refuse(error, "the frame is damaged, or is not of NatNet %d.%d", version / 256,
                         version % 256);
    while (bodies.left) {
        snprintf(body.id, sizeof body.id, "%d", (int32_t)read_unsigned(&bodies, 4));
        double v[8]; /* the last is the markers' mean error */
        for (int i = 0; i < 8; i++)
            v[i] = read_float(&bodies);
        body.position = (sz_point){v[0], v[1], v[2]};
        body.orientation = (sz_quaternion){v[3], v[4], v[5], v[6]};
        body.unseen = !(read_unsigned(&bodies, 2) & 1);
        parser->found(parser->context, &body);
    }
    return SZ_OK;
}

static sz_status parse(sz_parser *parser, const uint8_t *bytes, size_t size, sz_error *error)
{
    cursor c = {bytes, size, false};
    const uint32_t type = read_unsigned(&c, 2), length = read_unsigned(&c, 2);
    if (c.broken || length > c.left || (type == SERVER_INFO && length < SENDER_BYTES))
        return sz_refuse(error, "the packet is cut short, or is not NatNet");
    c.left = length;
    if (type == SERVER_INFO)
        parser->server_version = SZ_NATNET(c.at[VERSION_AT], c.at[VERSION_AT + 1]);
    const int given = sz_natnet_version(parser->settings->version);
    const int version = given ? given : parser->server_version;
    if (version && !sz_natnet_is_known(version))
        return sz_refuse(error, "the server speaks NatNet %d.%d, and only 3.0 to 4.x can be read",
                         version / 256, version % 256);
    if (type == FRAME && !version)
        return sz_refuse(error, "frames arrive, but the server has not told its version: check "
                                "tracker.server, or set tracker.version");
    return type == FRAME ? read_frame(parser, &c, version, error) : SZ_OK;
}

/* A server that has restarted has forgotten its clients, so silence is met with a new connect. */
static size_t request(const sz_parser *parser, bool streaming, uint8_t bytes[SZ_MAX_REQUEST_BYTES])
{
    const bool connected = streaming && parser->server_version;
    const size_t length = connected ? 0 : SENDER_BYTES;
    const int given = sz_natnet_version(parser->settings->version);
    memset(bytes, 0, HEADER_BYTES + length);
    bytes[0] = connected ? KEEP_ALIVE : CONNECT;
    bytes[2] = length % 256;
    bytes[3] = length / 256;
    if (!connected) {
        stpcpy((char *)bytes + HEADER_BYTES, "soundzone");
        bytes[HEADER_BYTES + VERSION_AT] = given / 256;
        bytes[HEADER_BYTES + VERSION_AT + 1] = given % 256;
    }
    return HEADER_BYTES + length;
}

const sz_protocol sz_protocol_natnet = {
    .usual_port = 1511, .multicast = true, .parse = parse, .request = request};
