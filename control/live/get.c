#include "control/live/get.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "control/live/packet.h"
#include "control/params/address.h"

/* An object's member, or the item of a list that has this name. */
static const cJSON *part_named(const cJSON *whole, const char *name)
{
    for (const cJSON *each = whole->child; each; each = each->next) {
        const char *its = cJSON_IsObject(whole)
                              ? each->string
                              : cJSON_GetStringValue(cJSON_GetObjectItem(each, "name"));
        if (its && !strcmp(its, name))
            return each;
    }
    return NULL;
}

static cJSON *arguments_for(const cJSON *field)
{
    cJSON *arguments = cJSON_CreateArray();
    if (cJSON_IsObject(field) || cJSON_IsObject(field->child)) {
        char *json = cJSON_PrintUnformatted(field);
        arguments = sz_value_append(arguments, NULL, cJSON_CreateString(json));
        cJSON_free(json);
    } else if (!cJSON_IsNull(field)) {
        arguments = sz_value_append(arguments, NULL, cJSON_Duplicate(field, true));
    }
    return arguments;
}

static sz_status get_status(sz_hub *hub, const char *address, cJSON **messages, sz_error *error)
{
    char path[SZ_OSC_ADDRESS_SIZE], *rest = path;
    snprintf(path, sizeof path, "%s", address + strlen("/status/"));
    cJSON *status = sz_hub_status(hub);
    const cJSON *field = status;
    while (field && rest)
        field = part_named(field, strsep(&rest, "/"));
    if (field)
        *messages = sz_value_append(cJSON_CreateArray(), NULL,
                                    sz_message_new(address, arguments_for(field)));
    cJSON_Delete(status);
    if (!field)
        return sz_refuse(error, "the status has no such field");
    return *messages ? SZ_OK : sz_out_of_memory(error);
}

sz_status sz_get(sz_hub *hub, const char *address, cJSON **messages, sz_error *error)
{
    if (strlen(address) >= SZ_OSC_ADDRESS_SIZE)
        return sz_refuse(error, "an address has at most %d bytes", SZ_OSC_ADDRESS_SIZE - 1);
    if (!strncmp(address, "/status/", strlen("/status/")))
        return get_status(hub, address, messages, error);
    sz_settings *settings = malloc(sizeof *settings);
    if (!settings)
        return sz_out_of_memory(error);
    sz_hub_settings(hub, settings);
    const sz_status status = sz_address_find(settings, address, true, messages, error);
    free(settings);
    return status;
}
