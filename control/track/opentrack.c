/* opentrack's "UDP over network": six little-endian doubles. They are x, y and z in centimetres,
 * and yaw, pitch and roll in degrees. Its yaw grows to the right, which is clockwise. */
#include <endian.h>
#include <string.h>

#include "control/track/protocol.h"

static sz_status parse(sz_parser *parser, const uint8_t *bytes, size_t size, sz_error *error)
{
    union {
        uint64_t bits;
        double value;
    } v[6];
    if (size != sizeof v)
        return sz_refuse(error, "the packet has %zu bytes, and opentrack's have %zu", size,
                         sizeof v);
    memcpy(v, bytes, sizeof v);
    for (int i = 0; i < 6; i++)
        v[i].bits = le64toh(v[i].bits);
    const sz_body body = {.position = {v[0].value / 100, v[1].value / 100, v[2].value / 100},
                          .orientation = sz_axes_yaw(&parser->settings->axes, -v[3].value)};
    parser->found(parser->context, &body);
    return SZ_OK;
}

const sz_protocol sz_protocol_opentrack = {
    .usual_port = 4242, .port_per_body = true, .parse = parse};
