/* Who may open the page. */
#pragma once

#include "control/params/web_settings.h"
#include "dsp/base/error.h"

typedef struct {
    sz_web_settings settings; /* its token is the one in force; empty when none is asked for */
    bool loopback, ipv6, everywhere;
    char machine[SZ_WEB_HOST_SIZE];
} sz_access;

/* Off loopback a token is always needed. Where the settings give none, one is made. It is kept in
 * <state_path>.token unless state_path is empty, so that links outlive a restart. */
sz_status sz_access_init(sz_access *access, const sz_web_settings *settings, const char *state_path,
                         sz_error *error);

/* Each of these takes a text from the request that may be NULL. */

/* An address or one of this machine's names. Any other name may be a foreign site's own, pointed
 * at this machine so that its scripts count as our page's. */
bool sz_access_host_ok(const sz_access *access, const char *host);

/* Our own page's. Browsers always send an origin with a WebSocket, and other programs need not. */
bool sz_access_origin_ok(const char *origin, const char *host);

bool sz_access_token_ok(const sz_access *access, const char *given);

enum {
    SZ_LINK_SIZE = 256
};

/* The address to open once the server listens on `port`. */
void sz_access_link(const sz_access *access, int port, char link[SZ_LINK_SIZE]);
