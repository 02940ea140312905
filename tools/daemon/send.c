#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "control/live/osc.h"
#include "control/live/packet.h"
#include "engine/clock.h"
#include "tools/daemon/remote.h"

static const double own_token = -1;

/* A name or a note is text even when it looks like a number. */
static bool takes_text(const char *address, int index)
{
    if (strncmp(address, "/preset/", strlen("/preset/")) == 0)
        return !strchr(address + strlen("/preset/"), '/');
    return !strcmp(address, "/mark") || !strcmp(address, "/compare/answer") ||
           (!strcmp(address, "/compare/start") && index != 2);
}

static cJSON *parse_argument(const char *address, int index, const char *word)
{
    if (takes_text(address, index))
        return cJSON_CreateString(word);
    char *end;
    const double number = strtod(word, &end);
    if (end != word && !*end && isfinite(number))
        return cJSON_CreateNumber(number);
    if (strcmp(word, "true") == 0 || strcmp(word, "false") == 0 || strcmp(word, "null") == 0)
        return cJSON_Parse(word);
    return cJSON_CreateString(word);
}

static sz_status send_message(const sz_remote *remote, const sz_arguments *arguments,
                              sz_error *error)
{
    const char *address = sz_operand(arguments, 0);
    cJSON *values = cJSON_CreateArray();
    for (int i = 1; i < sz_operand_count(arguments); i++)
        cJSON_AddItemToArray(values, parse_argument(address, i - 1, sz_operand(arguments, i)));
    cJSON *const bundle[] = {sz_message_new(address, values), sz_message_new("/status", NULL)};
    return sz_remote_send(remote, bundle, 2, error);
}

static void print_message(const cJSON *message)
{
    printf("%s", sz_message_address(message));
    for (const cJSON *value = sz_message_arguments(message)->child; value; value = value->next)
        if (cJSON_IsNumber(value))
            printf(" %.15g", value->valuedouble);
        else
            printf(" %s", cJSON_IsString(value) ? value->valuestring : "null");
    printf("\n");
    fflush(stdout);
}

/* True when nothing is going to fade in, so that there is no point in waiting. */
static bool is_not_playing(const cJSON *status)
{
    const char *problem = cJSON_GetStringValue(cJSON_GetObjectItem(status, "problem"));
    if (problem)
        fprintf(stderr, "soundzone send: taken, but the daemon is not playing: %s\n", problem);
    return problem;
}

typedef struct {
    sz_remote remote;
    const char *sent;
    bool syncing, done;
} exchange;

/* The first status shows that the message was taken. A subscription has no end. */
static sz_status take_status(exchange *talk, const cJSON *reply, const cJSON *status,
                             sz_error *error)
{
    if (strcmp(talk->sent, "/subscribe") == 0)
        return SZ_OK;
    const bool asked = strcmp(talk->sent, "/status") == 0;
    if (asked)
        print_message(reply);
    if ((talk->done = strcmp(talk->sent, "/get") == 0))
        return SZ_OK;
    /* Asks again until the disk has had its say. */
    if (strncmp(talk->sent, "/preset/", strlen("/preset/")) == 0 &&
        cJSON_IsTrue(
            cJSON_GetObjectItem(cJSON_GetObjectItem(status, "storage"), "writing_presets"))) {
        sz_sleep(0.02);
        return sz_remote_send(&talk->remote, (cJSON *[]){sz_message_new("/status", NULL)}, 1,
                              error);
    }
    talk->done = asked || is_not_playing(status);
    if (talk->done || talk->syncing)
        return SZ_OK;
    talk->syncing = true;
    cJSON *sync = sz_message_new("/sync", cJSON_CreateDoubleArray(&own_token, 1));
    return sz_remote_send(&talk->remote, &sync, 1, error);
}

static sz_status take_reply(exchange *talk, const cJSON *reply, sz_error *error)
{
    cJSON *status = sz_remote_status(reply);
    if (status) {
        const sz_status result = take_status(talk, reply, status, error);
        cJSON_Delete(status);
        return result;
    }
    const char *address = sz_message_address(reply);
    const cJSON *first = sz_message_arguments(reply)->child;
    if (strcmp(address, "/error") == 0 && cJSON_IsString(first) && cJSON_IsString(first->next)) {
        const char *reason = first->next->valuestring;
        sz_error_set(error, "%s: %s", talk->sent, reason);
        return strncmp(reason, SZ_NOT_WRITTEN, strlen(SZ_NOT_WRITTEN)) ? SZ_BAD_INPUT : SZ_FAILED;
    }
    talk->done = strcmp(address, "/synced") == 0 && cJSON_GetNumberValue(first) == own_token;
    if (!talk->done)
        print_message(reply);
    return SZ_OK;
}

static sz_status run(const sz_arguments *arguments, sz_error *error)
{
    const char *address = sz_operand(arguments, 0);
    if (address[0] != '/')
        return sz_refuse(error, "\"%s\" is not an OSC address, such as /zone/a/xy", address);
    exchange talk = {.sent = address};
    sz_status status = sz_remote_open(arguments, &talk.remote, error);
    if (status != SZ_OK)
        return status;
    status = send_message(&talk.remote, arguments, error);
    while (status == SZ_OK && !talk.done) {
        cJSON *reply = NULL;
        status = sz_remote_receive(&talk.remote, &reply, error);
        if (status == SZ_OK)
            status = take_reply(&talk, reply, error);
        cJSON_Delete(reply);
    }
    sz_remote_close(&talk.remote);
    return status;
}

const sz_command sz_command_send = {
    .name = "send",
    .usage = "ADDRESS [ARG]...",
    .summary = "send one OSC message to a running daemon",
    .description =
        "Returns once the change has faded in, or at once if the daemon has no JACK server to "
        "play through. Numbers, true, false and null are sent as such, and other words as "
        "strings. The exit status is 2 if the daemon refuses the message or cannot design the "
        "scene, and 1 if no daemon answers or presets cannot be written. /subscribe prints every "
        "value and every change until it is interrupted.\n\n"
        "Example: soundzone send /zone/a/xy -0.3 1.2",
    .options = (const sz_option[]){SZ_REMOTE_OPTIONS, {0}},
    .min_operands = 1,
    .max_operands = -1,
    .run = run,
};
