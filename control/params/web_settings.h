/* The settings of the web page. */
#pragma once

#include <stdbool.h>

enum {
    SZ_MAX_WEB_HOSTS = 8,
    SZ_WEB_HOST_SIZE = 128,
    SZ_WEB_TOKEN_SIZE = 65,
};

typedef struct {
    bool enabled; /* set by the presence of the group, or of any of its keys */
    char bind[64];
    int port;                      /* 0 for any free one */
    char token[SZ_WEB_TOKEN_SIZE]; /* empty to have one made where it is needed */
    int host_count;
    char hosts[SZ_MAX_WEB_HOSTS][SZ_WEB_HOST_SIZE];
    double floor_x[2], floor_y[2]; /* zeros to follow the scene */
} sz_web_settings;

/* Long enough, and such that a link can carry it as it is. */
bool sz_token_is_valid(const char *token);
