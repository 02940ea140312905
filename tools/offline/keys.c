/* soundzone keys: the reference of config keys, from the parameter table. */
#include <stdio.h>
#include <string.h>

#include "control/params/param.h"
#include "tools/cli/command.h"
#include "tools/cli/json.h"

static const char *text_of(const cJSON *row, const char *field)
{
    return cJSON_GetStringValue(cJSON_GetObjectItem(row, field));
}

static void print_row(const cJSON *row)
{
    char *initial = cJSON_PrintUnformatted(cJSON_GetObjectItem(row, "default"));
    printf("%s%s%s%s\n    %s\n    Takes %s.\n", text_of(row, "key"), initial ? " = " : "",
           initial ? initial : "", cJSON_IsTrue(cJSON_GetObjectItem(row, "live")) ? "  (live)" : "",
           text_of(row, "help"), text_of(row, "allowed"));
    cJSON_free(initial);
}

static sz_status run(const sz_arguments *arguments, sz_error *error)
{
    const char *part = sz_operand(arguments, 0) ? sz_operand(arguments, 0) : "";
    cJSON *rows = sz_params_describe();
    if (!rows)
        return sz_out_of_memory(error);
    for (cJSON *row = rows->child, *next; row; row = next) {
        next = row->next;
        if (!strstr(text_of(row, "key"), part))
            cJSON_Delete(cJSON_DetachItemViaPointer(rows, row));
    }
    if (rows->child && sz_option_given(arguments, "json"))
        return sz_print_json(rows, error);
    /* A zone's or a programme's design and tolerance only repeat the shared ones. */
    for (const cJSON *row = rows->child; row; row = row->next)
        if (!(strstr(text_of(row, "key"), ">.design.") ||
              strstr(text_of(row, "key"), ">.tolerance.")) ||
            strchr(part, '>'))
            print_row(row);
    const sz_status status =
        rows->child ? SZ_OK : sz_refuse(error, "no key has \"%s\" in it", part);
    cJSON_Delete(rows);
    return status;
}

const sz_command sz_command_keys = {
    .name = "keys",
    .usage = "[PART] [--json]",
    .summary = "list the config's keys, with defaults and ranges",
    .description =
        "With PART, only the keys that contain it. A live key can change while the daemon plays.",
    .options = (const sz_option[]){{"json", 0, NULL, "print JSON"}, {0}},
    .max_operands = 1,
    .run = run,
};
