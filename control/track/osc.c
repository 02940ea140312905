/* Poses in OSC messages, whose address and order of arguments the config gives. */
#include <stdio.h>
#include <string.h>

#include "control/live/packet.h"
#include "control/track/protocol.h"

/* Also takes the id from the address, if the pattern has one. */
static bool matches(const char *pattern, const char *address, char id[SZ_NAME_SIZE])
{
    const char *mark = strstr(pattern, SZ_ID_MARK);
    if (!mark)
        return !strcmp(pattern, address);
    const char *tail = mark + strlen(SZ_ID_MARK);
    const size_t head = mark - pattern, fixed = head + strlen(tail), whole = strlen(address);
    if (whole <= fixed || whole - fixed >= SZ_NAME_SIZE || strncmp(address, pattern, head) != 0 ||
        strcmp(address + whole - strlen(tail), tail) != 0)
        return false;
    snprintf(id, SZ_NAME_SIZE, "%.*s", (int)(whole - fixed), address + head);
    return !strchr(id, '/');
}

static sz_status read_body(const sz_tracker_settings *settings, const cJSON *arguments,
                           sz_body *body, sz_error *error)
{
    double v[SZ_FIELD_COUNT] = {0};
    bool has[SZ_FIELD_COUNT] = {false};
    const cJSON *value = arguments->child;
    for (int i = 0; i < settings->argument_count; i++, value = value->next) {
        const int field = settings->arguments[i];
        if (!value)
            return sz_refuse(error, "has %d arguments, and tracker.arguments names %d", i,
                             settings->argument_count);
        has[field] = true;
        v[field] = cJSON_IsBool(value) ? cJSON_IsTrue(value) : cJSON_GetNumberValue(value);
        if (field == SZ_FIELD_ID && cJSON_IsString(value))
            snprintf(body->id, sizeof body->id, "%s", value->valuestring);
        else if (field == SZ_FIELD_ID)
            snprintf(body->id, sizeof body->id, "%.15g", v[field]);
        else if (field != SZ_FIELD_SKIP && !cJSON_IsNumber(value) && !cJSON_IsBool(value))
            return sz_refuse(error, "argument %d is not a number", i + 1);
    }
    body->position =
        sz_scaled((sz_point){v[SZ_FIELD_X], v[SZ_FIELD_Y], v[SZ_FIELD_Z]}, settings->scale);
    body->no_height = !has[SZ_FIELD_Y] || !has[SZ_FIELD_Z];
    body->orientation =
        has[SZ_FIELD_QW]
            ? (sz_quaternion){v[SZ_FIELD_QX], v[SZ_FIELD_QY], v[SZ_FIELD_QZ], v[SZ_FIELD_QW]}
            : sz_axes_yaw(&settings->axes, v[SZ_FIELD_HEADING] - v[SZ_FIELD_CLOCKWISE]);
    body->no_orientation = !has[SZ_FIELD_QW] && !has[SZ_FIELD_HEADING] && !has[SZ_FIELD_CLOCKWISE];
    body->unseen = has[SZ_FIELD_TRACKED] && v[SZ_FIELD_TRACKED] == 0;
    body->numbered = has[SZ_FIELD_FRAME] && fabs(v[SZ_FIELD_FRAME]) < 0x1p53;
    body->frame = body->numbered ? (uint32_t)(int64_t)v[SZ_FIELD_FRAME] : 0;
    return SZ_OK;
}

/* Messages to other addresses are passed over, and a bad one does not hold back its bundle. */
static sz_status parse(sz_parser *parser, const uint8_t *bytes, size_t size, sz_error *error)
{
    char faulty[SZ_OSC_ADDRESS_SIZE];
    cJSON *messages = NULL;
    sz_status status = sz_packet_decode(bytes, size, &messages, faulty, error);
    for (const cJSON *each = status ? NULL : messages->child; each; each = each->next) {
        sz_body body = {0};
        if (!matches(parser->settings->address, sz_message_address(each), body.id))
            continue;
        if (read_body(parser->settings, sz_message_arguments(each), &body, error) == SZ_OK) {
            parser->found(parser->context, &body);
        } else {
            sz_error_prefix(error, "%s", sz_message_address(each));
            status = SZ_BAD_INPUT;
        }
    }
    cJSON_Delete(messages);
    return status;
}

const sz_protocol sz_protocol_osc = {.usual_port = 9001, .parse = parse};
