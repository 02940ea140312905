/* The tracker group, and a zone's keys for tracking. */
#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "control/params/peer.h"
#include "control/params/sections.h"
#include "dsp/base/memory.h"

#define PROTOCOL_NAME(name) #name,

const char *sz_protocol_name(int protocol)
{
    static const char *const names[] = {"none", SZ_PROTOCOLS(PROTOCOL_NAME)};
    return protocol < SZ_COUNT(names) ? names[protocol] : NULL;
}

static const char *up_name(int index)
{
    return index == SZ_UP_Z ? "z" : index == SZ_UP_Y ? "y" : NULL;
}

static const char *field_name(int index)
{
    static const char *const names[SZ_FIELD_COUNT] = {
        "x",  "y",  "z",  "heading", "-heading", "qx", "qy",
        "qz", "qw", "id", "tracked", "frame",    "_"};
    return index < SZ_COUNT(names) ? names[index] : NULL;
}

int sz_natnet_version(const char *text)
{
    char *end;
    const long major = strtol(text, &end, 10);
    const long minor = *end == '.' ? strtol(end + 1, &end, 10) : 0;
    const bool good = !text[strspn(text, "0123456789.")] && major < 256 && minor < 256;
    return good ? SZ_NATNET((int)major, (int)minor) : 0;
}

static sz_status set_version(const sz_param *param, void *group, const cJSON *value,
                             sz_error *error)
{
    const char *text = cJSON_GetStringValue(value);
    if (text && text[0] && !sz_natnet_is_known(sz_natnet_version(text)))
        return sz_param_refuse(param, value, error);
    return sz_param_store(param, group, value, error);
}

static sz_status set_server(const sz_param *param, void *group, const cJSON *value, sz_error *error)
{
    const bool none = cJSON_IsString(value) && !value->valuestring[0];
    return (none ? sz_param_store : sz_param_set_host)(param, group, value, error);
}

static sz_status set_group(const sz_param *param, void *group, const cJSON *value, sz_error *error)
{
    const char *text = cJSON_IsFalse(value)  ? ""
                       : cJSON_IsTrue(value) ? SZ_NATNET_GROUP
                                             : cJSON_GetStringValue(value);
    struct in_addr address;
    if (!text || (text[0] && (inet_pton(AF_INET, text, &address) != 1 ||
                              !IN_MULTICAST(ntohl(address.s_addr)))))
        return sz_param_refuse(param, value, error);
    return sz_param_store(param, group, &(cJSON){.type = cJSON_String, .valuestring = (char *)text},
                          error);
}

static sz_status set_address(const sz_param *param, void *group, const cJSON *value,
                             sz_error *error)
{
    const char *text = cJSON_GetStringValue(value);
    if (text && (text[0] != '/' || strpbrk(text, " #*,?[]{}")))
        return sz_param_refuse(param, value, error);
    return sz_param_store(param, group, value, error);
}

static sz_status set_id(const sz_param *param, void *group, const cJSON *value, sz_error *error)
{
    const double number = cJSON_GetNumberValue(value);
    if (!(number == trunc(number) && fabs(number) <= INT32_MAX))
        return sz_param_store(param, group, value, error);
    snprintf(((sz_zone_tracking *)group)->id, SZ_NAME_SIZE, "%d", (int)number);
    return SZ_OK;
}

#define TRACKER(field) SZ_FIELD(sz_tracker_settings, field)
#define ANY .only_with = {SZ_IS_NOT("protocol", "none")}
#define NATNET .only_with = {SZ_IS("protocol", "natnet")}
#define OSC .only_with = {SZ_IS("protocol", "osc")}
#define ANGLE .min = -360, .max = 360, .unit = "degrees", .initial = "0"

/* clang-format off */
const sz_param sz_tracker_params[] = {
    {"protocol", SZ_PARAM_CHOICE, TRACKER(protocol), .choice = sz_protocol_name,
     .initial = "\"none\"", .help = "What the tracker sends. /zone/<name>/pose needs none."},
    {"bind", SZ_PARAM_TEXT, TRACKER(bind), .initial = "\"127.0.0.1\"", .set = sz_param_set_host,
     .allowed = "an IP address in quotes", ANY,
     .help = "The address of this computer on the tracker's network; \"0.0.0.0\" is all of them."},
    {"port", SZ_PARAM_INTEGER, TRACKER(port), .min = 0, .max = 65535 - SZ_MAX_ZONES,
     .initial = "0", ANY,
     .help = "The UDP port. 0 takes 1511 for natnet, 4242 for opentrack and 9001 for osc."},
    {"allow", SZ_PARAM_TEXT, SZ_LIST(sz_tracker_settings, allow, allow_count), .initial = "[]",
     .set = sz_param_set_networks, ANY,
     .help = "The other computers that may send, as in osc.allow. The server always may."},
    {"server", SZ_PARAM_TEXT, TRACKER(server), .set = set_server, NATNET,
     .allowed = "an IP address in quotes",
     .help = "The computer that runs Motive. It is asked for its version, and for unicast frames."},
    {"command_port", SZ_PARAM_INTEGER, TRACKER(command_port), .min = 1, .max = 65535,
     .initial = "1510", NATNET, .help = "The server's port for commands."},
    {"multicast", SZ_PARAM_TEXT, TRACKER(multicast), .initial = "\"" SZ_NATNET_GROUP "\"",
     .set = set_group, NATNET, .allowed = "an IPv4 multicast address in quotes, or false",
     .help = "The group to join. Unicast frames are taken either way."},
    {"version", SZ_PARAM_TEXT, TRACKER(version), .set = set_version, NATNET,
     .allowed = "a NatNet version from \"3.0\" to \"4.x\", in quotes",
     .help = "How frames are read, whatever a server says. With it, no server is needed."},
    {"address", SZ_PARAM_TEXT, TRACKER(address), .initial = "\"/tracker/" SZ_ID_MARK "\"",
     .set = set_address, OSC, .allowed = "an OSC address in quotes, with no pattern but " SZ_ID_MARK,
     .help = "Of the messages that hold poses. " SZ_ID_MARK " stands for the body's id."},
    {"arguments", SZ_PARAM_CHOICE, SZ_LIST(sz_tracker_settings, arguments, argument_count),
     .choice = field_name, .initial = "[\"x\", \"y\", \"z\", \"heading\"]", OSC,
     .help = "What each argument is. \"-heading\" runs clockwise, and \"_\" is passed over."},
    {"scale", SZ_PARAM_NUMBER, TRACKER(scale), .min = 1e-6, .max = 1000, .initial = "1", OSC,
     .help = "Metres in the tracker's unit: 0.001 for millimetres."},
    {"up", SZ_PARAM_CHOICE, TRACKER(axes.up), .choice = up_name, .initial = "\"z\"", ANY,
     .help = "The tracker's vertical. With \"y\", its (x, y, z) is our (x, -z, y)."},
    {"forward", SZ_PARAM_NUMBER, TRACKER(axes.forward), ANGLE, ANY,
     .help = "Added to headings: where a head with no orientation faces, before the rotation."},
    {"rotation", SZ_PARAM_NUMBER, TRACKER(axes.rotation), ANGLE, ANY,
     .help = "Turns the tracker's positions and headings about the vertical, anticlockwise."},
    {"origin", SZ_PARAM_POINT, TRACKER(axes.origin), .min = -SZ_MAX_COORDINATE,
     .max = SZ_MAX_COORDINATE, .unit = "m", .initial = "[0, 0, 0]", ANY,
     .help = "Where the tracker's origin lies. It is added after the rotation."},
    {"smooth", SZ_PARAM_BOOL, TRACKER(smooth), .initial = "true", .live = true,
     .help = "Smooths poses. Without it each is taken as it is, and nothing is predicted."},
    {"predict", SZ_PARAM_BOOL, TRACKER(predict), .initial = "true", .live = true,
     .help = "Designs for where a head will be when the sound arrives."},
    {"latency_ms", SZ_PARAM_NUMBER, TRACKER(latency_ms), .min = 0, .max = 400, .unit = "ms",
     .initial = "0", .live = true,
     .help = "The delay that cannot be measured here: the tracker's own, and the amplifiers'."},
    {0},
};

const sz_param sz_zone_tracking_params[] = {
    {"tracked", SZ_PARAM_TEXT, SZ_FIELD(sz_zone_tracking, id), .initial = "\"\"", .set = set_id,
     .allowed = "a whole number, or a name of up to 31 bytes in quotes",
     .help = "The tracker's id for this listener."},
    {"hold", SZ_PARAM_BOOL, SZ_FIELD(sz_zone_tracking, hold), .initial = "false", .live = true,
     .help = "Keeps the zone still, whatever poses arrive."},
    {0},
};
/* clang-format on */

static sz_status check_zones(const sz_settings *settings, int *count, sz_error *error)
{
    const sz_zone *zones = settings->scene.zones;
    const bool numbers = !strcmp(sz_protocol_name(settings->tracker.protocol), "natnet");
    for (int zone = 0; zone < settings->scene.zone_count; zone++) {
        const char *id = settings->tracking[zone].id;
        if (!id[0])
            continue;
        ++*count;
        if (zones[zone].region.microphone_count)
            return sz_refuse(error, "zones.%s.tracked: a zone of microphones cannot be moved",
                             zones[zone].name);
        if (numbers && id[strspn(id, "-0123456789")])
            return sz_refuse(error, "zones.%s.tracked: must be the rigid body's number, not \"%s\"",
                             zones[zone].name, id);
        for (int other = 0; other < zone; other++)
            if (!strcmp(id, settings->tracking[other].id))
                return sz_refuse(error, "zones.%s.tracked: zone \"%s\" has the id %s too",
                                 zones[zone].name, zones[other].name, id);
    }
    return *count ? SZ_OK
                  : sz_refuse(error, "tracker: no zone follows it; give a zone its listener's id, "
                                     "such as tracked = 1");
}

static sz_status check_arguments(const sz_tracker_settings *tracker, int zones, sz_error *error)
{
    int n[SZ_FIELD_COUNT] = {0};
    for (int i = 0; i < tracker->argument_count; i++)
        if (n[tracker->arguments[i]]++ && tracker->arguments[i] != SZ_FIELD_SKIP)
            return sz_refuse(error, "tracker.arguments: names \"%s\" twice",
                             field_name(tracker->arguments[i]));
    const int depth = tracker->axes.up == SZ_UP_Y ? SZ_FIELD_Z : SZ_FIELD_Y;
    const int parts = n[SZ_FIELD_QX] + n[SZ_FIELD_QY] + n[SZ_FIELD_QZ] + n[SZ_FIELD_QW];
    if (!n[SZ_FIELD_X] || !n[depth])
        return sz_refuse(error, "tracker.arguments: needs \"x\" and \"%s\", since %s is up",
                         field_name(depth), up_name(tracker->axes.up));
    if (parts % 4 || parts / 4 + n[SZ_FIELD_HEADING] + n[SZ_FIELD_CLOCKWISE] > 1)
        return sz_refuse(error, "tracker.arguments: give one heading, or all of qx, qy, qz and qw");
    if (zones > 1 && !n[SZ_FIELD_ID] && !strstr(tracker->address, SZ_ID_MARK))
        return sz_refuse(error, "tracker: to tell listeners apart, put " SZ_ID_MARK
                                " in the address or \"id\" in the arguments");
    return SZ_OK;
}

static sz_status check_natnet(const sz_tracker_settings *tracker, sz_error *error)
{
    sz_peer own, server;
    if (!tracker->server[0] && !tracker->version[0])
        return sz_refuse(error, "tracker: natnet needs a server to ask, or the version of the "
                                "frames, such as version = \"4.1\"");
    sz_peer_parse(tracker->bind, 0, &own, NULL);
    sz_peer_parse(tracker->server[0] ? tracker->server : tracker->bind, 0, &server, NULL);
    if (own.any.sa_family != AF_INET || server.any.sa_family != AF_INET)
        return sz_refuse(error, "tracker: natnet needs IPv4 addresses for bind and server");
    if (sz_peer_is_loopback(&own) && !sz_peer_is_loopback(&server))
        return sz_refuse(error,
                         "tracker.server: %s cannot be reached from %s; set tracker.bind to this "
                         "computer's address on the tracker's network",
                         tracker->server, tracker->bind);
    return SZ_OK;
}

sz_status sz_tracker_check(const sz_settings *settings, sz_error *error)
{
    const sz_tracker_settings *tracker = &settings->tracker;
    const char *protocol = sz_protocol_name(tracker->protocol);
    int zones = 0;
    sz_status status = tracker->protocol ? check_zones(settings, &zones, error) : SZ_OK;
    if (!status && !strcmp(protocol, "osc"))
        status = check_arguments(tracker, zones, error);
    if (!status && !strcmp(protocol, "natnet"))
        status = check_natnet(tracker, error);
    return status;
}
