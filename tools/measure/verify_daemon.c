#include "tools/measure/verify_daemon.h"

#include <stdio.h>
#include <string.h>

#include "control/live/packet.h"
#include "engine/clock.h"
#include "tools/daemon/remote.h"
#include "tools/measure/tool_jack.h"

static const double SAME_METRES = 1e-3, SAME_DEGREES = 0.1;

static const cJSON *part(const cJSON *object, const char *name)
{
    return cJSON_GetObjectItemCaseSensitive(object, name);
}

static const char *text(const cJSON *object, const char *name)
{
    const char *found = cJSON_GetStringValue(part(object, name));
    return found ? found : "";
}

sz_status sz_ask_daemon(const sz_settings *settings, int port, cJSON **status, sz_error *error)
{
    const char *bind = settings->osc.bind;
    const char *host = !strcmp(bind, "0.0.0.0") ? "127.0.0.1" : !strcmp(bind, "::") ? "::1" : bind;
    sz_remote remote;
    cJSON *reply = NULL;
    if (port == 0)
        return sz_fail(error, "osc.port is 0");
    if (sz_remote_connect(host, port, &remote, error) != SZ_OK)
        return SZ_FAILED;
    sz_status result =
        sz_remote_send(&remote, (cJSON *[]){sz_message_new("/status", NULL)}, 1, error);
    if (result == SZ_OK)
        result = sz_remote_receive(&remote, &reply, error);
    *status = result == SZ_OK ? sz_remote_status(reply) : NULL;
    if (result == SZ_OK &&
        strcmp(text(part(*status, "jack"), "client"), settings->patch.client) != 0)
        result = sz_fail(error, "what answers at %s is not the JACK client %s", remote.name,
                         settings->patch.client);
    cJSON_Delete(reply);
    sz_remote_close(&remote);
    return result == SZ_OK ? SZ_OK : SZ_FAILED;
}

static sz_status check_zone(const cJSON *live, const sz_settings *settings, sz_error *error)
{
    const char *name = text(live, "name");
    const int zone = sz_settings_find_zone(settings, name);
    if (zone < 0)
        return sz_refuse(error, "the daemon has a zone %s, which this config lacks", name);
    const sz_region *region = &settings->scene.zones[zone].region;
    const cJSON *position = part(live, "position");
    double at[3] = {region->position.x, region->position.y, region->position.z};
    for (int i = 0; region->placed && i < sz_min(cJSON_GetArraySize(position), 3); i++)
        at[i] = cJSON_GetNumberValue(cJSON_GetArrayItem(position, i));
    if (sz_distance((sz_point){at[0], at[1], at[2]}, region->position) > SAME_METRES)
        return sz_fail(
            error,
            "the listener in zone %s has moved from (%g, %g, %g); move it back, or put "
            "its microphones at the new place and add --set 'zones.%s.position=(%g,%g,%g)'",
            name, region->position.x, region->position.y, region->position.z, name, at[0], at[1],
            at[2]);
    const double heading = cJSON_GetNumberValue(part(live, "heading"));
    if (region->shape != SZ_SHAPE_GRID && region->shape != SZ_SHAPE_DISC &&
        fabs(remainder(heading - region->heading, 360)) > SAME_DEGREES)
        return sz_fail(error,
                       "the listener in zone %s has turned; turn it back, or turn its microphones "
                       "too and add --set zones.%s.heading=%g",
                       name, name, heading);
    return SZ_OK;
}

static sz_status check_status(const cJSON *status, const sz_settings *settings, sz_error *error)
{
    const char *failure = text(part(status, "design"), "error");
    if (failure[0])
        return sz_fail(error, "the daemon plays older filters, as its last design failed: %s",
                       failure);
    if (strcmp(text(status, "state"), "playing") != 0)
        return sz_fail(error, "the daemon is %s: %s", text(status, "state"),
                       text(status, "problem"));
    const cJSON *zones = part(status, "zones");
    sz_status result = SZ_OK;
    for (const cJSON *zone = zones ? zones->child : NULL; result == SZ_OK && zone;
         zone = zone->next)
        result = check_zone(zone, settings, error);
    return result;
}

static bool is_ready(const cJSON *status)
{
    return cJSON_IsTrue(part(status, "synced")) &&
           !(cJSON_GetNumberValue(part(part(status, "jack"), "missing_ports")) > 0);
}

sz_status sz_check_daemon(const sz_arguments *arguments, const sz_settings *settings, sz_rig *rig,
                          bool *asked, sz_error *error)
{
    int port = settings->osc.port;
    sz_status result = sz_option_integer(arguments, "port", 1, 65535, &port, error);
    if (result != SZ_OK)
        return result;
    /* Its JACK ports may come a moment before its socket. */
    const double start = sz_now(), wait = sz_rig_wait_seconds(rig);
    cJSON *status = NULL;
    for (bool again = true; again && !sz_interrupted(); sz_sleep(0.05)) {
        cJSON_Delete(status);
        status = NULL;
        *asked = sz_ask_daemon(settings, port, &status, error) == SZ_OK;
        const double waited = sz_now() - start;
        /* The first design takes as long as it takes. */
        const bool starting = !strcmp(text(status, "state"), "starting") &&
                              cJSON_IsTrue(part(part(status, "design"), "busy"));
        again = *asked ? !is_ready(status) && (starting || waited < wait)
                       : port && waited < fmin(wait, 1);
    }
    if (sz_interrupted())
        result = sz_fail(error, "interrupted");
    else if (*asked)
        result = check_status(status, settings, error);
    else if (sz_option_given(arguments, "port"))
        result = SZ_FAILED;
    if (result == SZ_OK && *asked && !is_ready(status))
        result = sz_fail(error,
                         "after %g s, the daemon still designs or lacks playback ports; see "
                         "`soundzone status`, or raise --wait",
                         wait);
    if (result == SZ_OK && !*asked)
        fprintf(
            stderr,
            "warning: cannot ask the daemon whether a listener has moved (%s); give its --port\n",
            error->text);
    cJSON_Delete(status);
    return result;
}
