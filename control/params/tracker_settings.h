/* The settings of head tracking. */
#pragma once

#include <stdbool.h>

#include "control/params/osc_settings.h"
#include "dsp/base/limits.h"
#include "dsp/track/axes.h"

/* A row for each protocol, which control/track/<name>.c defines as sz_protocol_<name>. */
#define SZ_PROTOCOLS(ROW) ROW(natnet) ROW(opentrack) ROW(osc)

/* Of sz_tracker_settings.protocol; NULL past the last. */
const char *sz_protocol_name(int protocol);

/* What an argument of a tracker's OSC message is. */
typedef enum {
    SZ_FIELD_X,
    SZ_FIELD_Y,
    SZ_FIELD_Z,
    SZ_FIELD_HEADING,
    SZ_FIELD_CLOCKWISE,
    SZ_FIELD_QX,
    SZ_FIELD_QY,
    SZ_FIELD_QZ,
    SZ_FIELD_QW,
    SZ_FIELD_ID,
    SZ_FIELD_TRACKED,
    SZ_FIELD_FRAME,
    SZ_FIELD_SKIP,
    SZ_FIELD_COUNT
} sz_pose_field;

/* In a tracker's OSC address, it stands for the body's id. */
#define SZ_ID_MARK "<id>"

typedef struct {
    int protocol; /* 0 for none, and then the rows of SZ_PROTOCOLS */
    char bind[SZ_ADDRESS_SIZE];
    int port; /* 0 for the protocol's usual one */
    int allow_count;
    char allow[SZ_MAX_ALLOWED][SZ_ADDRESS_SIZE];

    char server[SZ_ADDRESS_SIZE], multicast[SZ_ADDRESS_SIZE], version[16];
    int command_port;

    char address[128];
    int argument_count, arguments[32]; /* sz_pose_field */
    double scale;

    sz_axes axes;
    bool smooth, predict;
    double latency_ms;
} sz_tracker_settings;

/* Of one zone. */
typedef struct {
    char id[SZ_NAME_SIZE]; /* the tracker's, in decimal if it is a number; empty for none */
    bool hold;
} sz_zone_tracking;

#define SZ_NATNET_GROUP "239.255.42.99"

/* A NatNet version as one number that can be compared. */
#define SZ_NATNET(major, minor) ((major)*256 + (minor))

/* From a text such as "4.1"; 0 if it is none. */
int sz_natnet_version(const char *text);

static inline bool sz_natnet_is_known(int version)
{
    return version >= SZ_NATNET(3, 0) && version < SZ_NATNET(5, 0);
}
