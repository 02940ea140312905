/* A tracker's protocol: from a datagram's bytes to the bodies in it, with no socket. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "control/params/tracker_settings.h"

/* In the tracker's own axes, in metres. Any number may be NaN. */
typedef struct {
    char id[SZ_NAME_SIZE]; /* empty if the protocol has none */
    sz_point position;
    sz_quaternion orientation;
    bool no_height, no_orientation; /* the tracker does not give it, and it is zero */
    bool unseen, numbered;
    uint32_t frame;
} sz_body;

typedef struct {
    const sz_tracker_settings *settings;
    int server_version; /* as the server has said; 0 before it has */
    void (*found)(void *context, const sz_body *body);
    void *context;
} sz_parser;

enum {
    SZ_MAX_REQUEST_BYTES = 512
};

typedef struct {
    int usual_port;
    bool port_per_body; /* it has no ids, so the bodies take ports in a row */
    bool multicast;
    /* Refuses a packet that is damaged. Only whole bodies are `found`. */
    sz_status (*parse)(sz_parser *parser, const uint8_t *bytes, size_t size, sz_error *error);
    /* Writes what is sent to a server each second, and returns its size. NULL if none is asked. */
    size_t (*request)(const sz_parser *parser, bool streaming, uint8_t bytes[SZ_MAX_REQUEST_BYTES]);
} sz_protocol;

#define SZ_DECLARE_PROTOCOL(name) extern const sz_protocol sz_protocol_##name;
SZ_PROTOCOLS(SZ_DECLARE_PROTOCOL)
