/* The settings of the OSC server. */
#pragma once

enum {
    SZ_MAX_ALLOWED = 32,
    SZ_ADDRESS_SIZE = 64
};

typedef struct {
    char bind[SZ_ADDRESS_SIZE];
    int port;
    int reply_port;        /* 0 for the sender's */
    double subscription_s; /* how long a silent subscriber is kept */
    int allow_count;
    char allow[SZ_MAX_ALLOWED][SZ_ADDRESS_SIZE]; /* CIDR */
} sz_osc_settings;
