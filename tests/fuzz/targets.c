#include "tests/fuzz/targets.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "control/config/config.h"
#include "control/live/packet.h"
#include "control/live/presets.h"
#include "control/live/state.h"
#include "control/params/address.h"
#include "control/params/peer.h"
#include "control/params/tracking.h"
#include "control/params/value.h"
#include "control/track/protocol.h"
#include "control/web/access.h"
#include "formats/responses/npy.h"
#include "formats/text/csv.h"
#include "formats/text/encoding.h"
#include "tools/offline/script.h"

#define promise(condition)                                                                         \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fprintf(stderr, "broken: %s (%s)\n", #condition, error.text);                          \
            abort();                                                                               \
        }                                                                                          \
    } while (0)

#define SCENE                                                                                      \
    "array = { line = { count = 8; spacing = 0.05; }; };\n"                                        \
    "zones = ({ name = \"a\"; position = (0.25, 1.5); }, { name = \"b\"; position = [0, 0.5]; "    \
    "});\n"
#define NOWHERE "/nonexistent/test.conf"

static sz_settings settings, before;
static sz_error error;

static void start_afresh(sz_settings *to)
{
    static sz_settings clean;
    if (!clean.scene.zone_count)
        promise(!sz_config_parse(&clean, NOWHERE, SCENE, strlen(SCENE), &error));
    memcpy(to, &clean, sizeof clean);
    error.text[0] = '\0';
}

/* A refusal is the user's to mend, and says why in one clean line. */
static bool took(sz_status status)
{
    promise(status == SZ_OK ||
            (status == SZ_BAD_INPUT && error.text[0] && sz_text_is_printable(error.text)));
    return status == SZ_OK;
}

/* Whatever settings pass the check can be saved, and come back as they were. */
static bool passes_check(void)
{
    if (!took(sz_settings_check(&settings, &error)))
        return false;
    cJSON *values = sz_params_live_values(&settings);
    memcpy(&before, &settings, sizeof before);
    for (const cJSON *value = values->child; value; value = value->next)
        promise(!sz_param_set_live(&before, value->string, value, &error));
    cJSON *again = sz_params_live_values(&before);
    promise(cJSON_Compare(values, again, true));
    cJSON_Delete(values);
    cJSON_Delete(again);
    return true;
}

/* Configs name files. Keep the fuzzer out of this machine's. */
static bool may_name_a_real_file(const char *text)
{
    return strstr(text, "\"/") || strstr(text, "..") || strstr(text, "\\x");
}

static bool run_config(const char *bytes, size_t size)
{
    char *text = NULL;
    if (!took(sz_text_decode(NOWHERE, bytes, size, &text, &error)))
        return false;
    const bool risky = may_name_a_real_file(text);
    free(text);
    if (risky)
        return false;
    if (took(sz_config_parse(&settings, NOWHERE, bytes, size, &error)))
        return passes_check();
    promise(strstr(error.text, NOWHERE));
    return false;
}

static bool run_assignment(const char *bytes, size_t size)
{
    start_afresh(&settings);
    char *text = strndup(bytes, size);
    const bool taken = !strchr(text, '/') && !may_name_a_real_file(text) &&
                       took(sz_config_assign(&settings, text, &error)) && passes_check();
    free(text);
    return taken;
}

static bool run_csv(const char *bytes, size_t size)
{
    char *text = NULL;
    cJSON *points = NULL;
    const bool taken = took(sz_text_decode("t.csv", bytes, size, &text, &error)) &&
                       took(sz_csv_parse("t.csv", text, &points, &error));
    promise(!taken || (points->child && cJSON_GetArraySize(points) <= SZ_MAX_SPEAKERS));
    cJSON_Delete(points);
    free(text);
    return taken;
}

static bool run_npy(const char *bytes, size_t size)
{
    sz_npy_header header;
    if (!took(sz_npy_parse(bytes, size, &header, &error)))
        return false;
    promise(header.offset <= size && header.array.rank > 0);
    promise(header.width == 1 || header.width == 2 || header.width == 4 || header.width == 8);
    return true;
}

static bool run_script(const char *bytes, size_t size)
{
    start_afresh(&settings);
    char *text = strndup(bytes, size);
    sz_script script;
    sz_tracking tracking = {0};
    bool taken = took(sz_script_parse("script", text, &script, &error));
    for (int next = 0; taken && next < script.count;) {
        promise(!next || script.cues[next].seconds > script.cues[next - 1].seconds);
        taken = took(sz_script_step(&script, &next, &settings, &tracking, &error));
    }
    sz_script_free(&script);
    free(text);
    return taken;
}

static bool apply_messages(const cJSON *messages)
{
    for (const cJSON *message = messages->child; message; message = message->next) {
        memcpy(&before, &settings, sizeof before);
        if (!took(sz_address_apply(&settings, sz_message_address(message),
                                   sz_message_arguments(message), &error))) {
            promise(!memcmp(&before, &settings, sizeof before));
            return false;
        }
    }
    return passes_check();
}

static bool run_osc(const char *bytes, size_t size)
{
    start_afresh(&settings);
    char address[SZ_OSC_ADDRESS_SIZE];
    cJSON *messages = NULL;
    const bool taken =
        took(sz_packet_decode(bytes, size, &messages, address, &error)) && apply_messages(messages);
    cJSON_Delete(messages);
    return taken;
}

static bool run_state(const char *bytes, size_t size)
{
    start_afresh(&settings);
    cJSON *changes = NULL;
    const bool taken = took(sz_state_parse(bytes, size, &changes, &error)) &&
                       !sz_state_restore(&settings, changes, &error);
    promise(passes_check());
    cJSON_Delete(changes);
    return taken;
}

static bool run_presets(const char *bytes, size_t size)
{
    start_afresh(&settings);
    cJSON *presets = NULL;
    bool taken = took(sz_presets_parse(bytes, size, &presets, &error));
    for (const cJSON *preset = taken ? presets->child : NULL; taken && preset;
         preset = preset->next)
        taken = took(sz_preset_recall(&settings, preset, &error)) && passes_check();
    cJSON_Delete(presets);
    return taken;
}

/* The texts that decide who is let in: a network, a Host, an Origin and a token, a line each. */
static bool run_access(const char *bytes, size_t size)
{
    static const sz_access access = {.settings = {.token = "0123456789abcdef"}, .machine = "lab"};
    char *text = strndup(bytes, size), *rest = text;
    const char *range = strsep(&rest, "\n"), *host = strsep(&rest, "\n"),
               *origin = strsep(&rest, "\n");
    sz_network network;
    const bool ranged = took(sz_network_parse(range, &network, &error));
    promise(!ranged || (network.bits >= 0 && network.bits <= 128));
    const bool near = sz_access_host_ok(&access, host) && sz_access_origin_ok(origin, host);
    promise(!near || !origin || strcasestr(origin, host));
    const bool known = sz_access_token_ok(&access, rest);
    promise(!known || !strcmp(rest, access.settings.token));
    free(text);
    return ranged && near && known;
}

/* Whatever a tracker says, the settings stay sound, and its listener's zone alone is moved. */
static void follow_body(void *context, const sz_body *body)
{
    static sz_tracking tracking;
    static double now;
    promise(memchr(body->id, 0, sizeof body->id));
    const sz_track_sample sample = {
        sz_axes_to_room(&settings.tracker.axes, body->position, body->orientation),
        .unseen = body->unseen,
        .numbered = body->numbered,
        .frame = body->frame,
        .no_height = body->no_height,
        .no_heading = body->no_orientation};
    sz_tracking_add(&tracking, &settings, 0, now += 0.01, sample);
    const sz_region *region = &settings.scene.zones[0].region;
    promise(fabs(region->heading) <= 180 && sz_distance(region->position, (sz_point){0}) < 2000);
    promise(!sz_settings_check(&settings, &error) &&
            settings.scene.zones[1].region.position.y == 0.5);
    ++*(int *)context;
}

static bool run_tracker(const sz_protocol *protocol, const char *assignment, const char *bytes,
                        size_t size)
{
    start_afresh(&settings);
    promise(!sz_config_assign(&settings, assignment, &error));
    int bodies = 0;
    sz_parser parser = {&settings.tracker, SZ_NATNET(3, 0), follow_body, &bodies};
    return took(protocol->parse(&parser, (const uint8_t *)bytes, size, &error)) &&
           (bodies || parser.server_version != SZ_NATNET(3, 0));
}

static bool run_natnet(const char *bytes, size_t size)
{
    return run_tracker(&sz_protocol_natnet, "tracker.up=y", bytes, size) +
           run_tracker(&sz_protocol_natnet, "tracker.version=\"4.1\"", bytes, size);
}

static bool run_opentrack(const char *bytes, size_t size)
{
    return run_tracker(&sz_protocol_opentrack, "tracker.up=y", bytes, size);
}

static bool run_osc_tracker(const char *bytes, size_t size)
{
    return run_tracker(&sz_protocol_osc, "tracker.arguments=(\"frame\", \"x\", \"y\", \"id\")",
                       bytes, size);
}

#define Z4 "\0\0\0\0"
#define Z64 Z4 Z4 Z4 Z4 Z4 Z4 Z4 Z4 Z4 Z4 Z4 Z4 Z4 Z4 Z4 Z4
#define ONE "\1\0\0\0"
#define MARKER "\0\0\0\x3f\0\0\x80\x3f\0\0\x80\xbf"
#define BODY ONE MARKER Z4 Z4 Z4 "\0\0\x80\x3f" Z4 "\1\0"

#define SEED(text)                                                                                 \
    {                                                                                              \
        text, sizeof(text) - 1                                                                     \
    }

/* clang-format off */
const fuzz_target fuzz_targets[] = {
    {"config", run_config, {
        SEED(SCENE "design = { lambda = ((100, 1), (1e3, 0.1),); subarray = \"RSES\"; }; # end"),
        SEED("\xef\xbb\xbf" SCENE "/* a */ room = { model = \"ism\"; size = (5, 4, 3); t60 = 0.2;\r\n"
             "origin = (2, 1, 1); }; osc = { allow = (\"10.0.0.0/8\"); pad = { swap = true; }; };"),
        SEED("array = { speakers = ((0, 0), (1, 0, 1)); off = (1);\n"
             "trim = ({ speaker = 2; gain_db = -1; delay_ms = 0.1; invert = true; }); }; web = {};\n"
             "zones = ({ name = \"K\xfc" "che\"; position = (0, 1); points = ((0, 0), (0.1, 0));\n"
             "design = { method = \"acc\"; }; });")}},
    {"assignment", run_assignment, {
        SEED("zones[1].position=0.5,1"), SEED("design.lambda=auto"),
        SEED("array={ circle = { count = 4; radius = 2; }; }")}},
    {"csv", run_csv, {
        SEED("Title\r\nNo;x (cm);y (cm);z (cm)\r\n1;\"-0,5\";0;\r\n;;\r\n2;0,25;1,5;0\r\n"),
        SEED("0.5,0\n1.5,0\n"), SEED("\xff\xfe" "1\0\t\0" "2\0\n\0")}},
    {"npy", run_npy, {
        SEED("\x93NUMPY\1\0\x41\0{'descr': '<f8', 'fortran_order': False, 'shape': (200, 3, 2), }\n"),
        SEED("\x93NUMPY\2\0\x33\0\0\0{\"shape\":(9L,),\"fortran_order\":True,\"descr\":\">i2\"}\n")}},
    {"script", run_script, {
        SEED("# go\n1.5 /zone/a/xy 0.4 1.2\n1.5 /design/rses T\n0 /design/method \"acc\"\n"
             "2 /speaker/3/delay 0.1\n3 /zone/b/design/xi shared"),
        SEED("0 /zone/a/pose 0.3 1.4 -90\n0.01 /zone/a/pose 0.31 1.4 0.1 179\n0.02 /zone/a/pose nan 1 0\n"
             "0.02 /zone/b/hold T\n0.03 /tracker/predict 0\n9 /zone/a/pose 5 1 0")}},
    {"osc", run_osc, {
        SEED("/zone/a/xy\0\0,ff\0\x3f\0\0\0\x3f\x80\0\0"),
        SEED("/design/lambda\0\0,s\0\0auto\0\0\0\0"),
        SEED("#bundle\0\0\0\0\0\0\0\0\1\0\0\0\x14/design/rses\0\0\0\0,T\0\0"
             "\0\0\0\x18/speaker/2/on\0\0\0,i\0\0\0\0\0\0")}},
    {"state", run_state, {
        SEED("{\"format\":\"soundzone-state\",\"version\":1,\"state\":{"
             "\"design.xi\":{\"value\":0.5,\"config\":0.9},"
             "\"array.trim\":{\"value\":[{\"speaker\":2,\"gain_db\":-1}],\"config\":[]},"
             "\"zones.a.position\":{\"value\":[0,2,0],\"config\":[0.25,1.5,0]}}}")}},
    {"presets", run_presets, {
        SEED("{\"format\":\"soundzone-presets\",\"version\":1,\"presets\":{\"sofa\":{"
             "\"design.lambda\":[[100,1],[1000,0.1]],\"zones.b.design.xi\":null,"
             "\"array.off\":[3],\"zones.a.position\":[0,2,0]}}}")}},
    {"access", run_access, {
        SEED("10.0.0.0/8\nlab:9080\nhttp://lab:9080\n0123456789abcdef"),
        SEED("fd00::/8\n[::1]:80\nhttp://[::1]:80\n0123456789abcdef")}},
    {"natnet", run_natnet, {
        SEED("\7\0\x54\0" ONE ONE "a\0" ONE MARKER ONE MARKER ONE BODY),
        SEED("\7\0\x54\0" ONE ONE "\x12\0\0\0" "a\0" ONE MARKER Z4 Z4 ONE "\x26\0\0\0" BODY),
        SEED("\1\0\x08\1" Z64 Z64 Z64 Z64 Z4 "\4\1\0\0")}},
    {"opentrack", run_opentrack, {
        SEED(Z4 "\0\0\x24\x40" Z4 Z4 Z4 "\0\0\x59\xc0" Z4 "\0\0\x3e\x40" Z4 Z4 Z4 Z4)}},
    {"osc-tracker", run_osc_tracker, {
        SEED("/tracker/1\0\0,iffs\0\0\0\0\0\0\7\x3f\0\0\0\x3f\x80\0\0" "Ann\0"),
        SEED("#bundle\0\0\0\0\0\0\0\0\1\0\0\0\x24/tracker/b\0\0,dfiT\0\0\0\x40\x10\0\0\0\0\0\0"
             "\x3f\0\0\0\0\0\0\1")}},
    {0},
};
/* clang-format on */
