#include "tools/daemon/systemd.h"

#include <stdio.h>
#include <string.h>
#include <systemd/sd-daemon.h>

#include "engine/clock.h"
#include "engine/log.h"

static const double tick_s = 1;
static const double unwatched_step_s = 30;

void sz_systemd_ready(sz_systemd *systemd)
{
    uint64_t microseconds;
    *systemd = (sz_systemd){0};
    if (sd_watchdog_enabled(0, &microseconds) > 0)
        systemd->watchdog_s = microseconds * 1e-6;
    sd_notify(0, "READY=1");
}

void sz_systemd_reloading(void)
{
    sd_notifyf(0, "RELOADING=1\nMONOTONIC_USEC=%.0f", sz_now() * 1e6);
}

void sz_systemd_reloaded(void)
{
    sd_notify(0, "READY=1");
}

void sz_systemd_stopping(void)
{
    sd_notify(0, "STOPPING=1");
}

static void tell_status(sz_systemd *systemd, sz_hub *hub)
{
    cJSON *status = sz_hub_status(hub);
    const char *state = cJSON_GetStringValue(cJSON_GetObjectItem(status, "state"));
    const char *problem = systemd->stall
                              ? systemd->stall
                              : cJSON_GetStringValue(cJSON_GetObjectItem(status, "problem"));
    char text[sizeof systemd->status];
    snprintf(text, sizeof text, "%s%s%s", state ? state : "", problem ? ": " : "",
             problem ? problem : "");
    cJSON_Delete(status);
    if (strcmp(text, systemd->status) != 0)
        sd_notifyf(0, "STATUS=%s", text);
    memcpy(systemd->status, text, sizeof text);
}

double sz_systemd_update(sz_systemd *systemd, sz_hub *hub)
{
    if (sz_now() < systemd->next_at)
        return systemd->next_at;
    const bool watched = systemd->watchdog_s > 0;
    const char *stall = sz_hub_stall(hub, watched ? systemd->watchdog_s : unwatched_step_s);
    if (stall && stall != systemd->stall)
        sz_log(SZ_LOG_ERROR, "%s", stall);
    else if (!stall && systemd->stall)
        sz_log(SZ_LOG_INFO, "the stall is over");
    systemd->stall = stall;
    if (watched && !stall)
        sd_notify(0, "WATCHDOG=1");
    tell_status(systemd, hub);
    systemd->next_at = sz_now() + (watched ? fmin(tick_s, systemd->watchdog_s / 4) : tick_s);
    return systemd->next_at;
}
