/* What the daemon tells systemd. Without a notify socket it only logs stalls. */
#pragma once

#include "control/live/hub.h"

typedef struct {
    double watchdog_s; /* 0 for none */
    double next_at;
    const char *stall;
    char status[sizeof(sz_error) + 32];
} sz_systemd;

void sz_systemd_ready(sz_systemd *systemd);
void sz_systemd_reloading(void);
void sz_systemd_reloaded(void);
void sz_systemd_stopping(void);

/* Feeds the watchdog unless the engine has stalled, and keeps `systemctl status` up to date.
 * Returns when to call again. */
double sz_systemd_update(sz_systemd *systemd, sz_hub *hub);
