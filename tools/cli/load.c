/* From a command line to checked settings. */
#include "tools/cli/load.h"

#include <stdio.h>
#include <stdlib.h>

#include "control/config/config.h"
#include "control/config/responses.h"
#include "engine/log.h"
#include "formats/responses/read.h"
#include "tools/cli/arguments.h"

typedef struct {
    bool unchecked, keep_latency;
    const sz_settings *earlier; /* whose responses may be shared */
} load_options;

void sz_warn_of_responses(const sz_settings *settings)
{
    const sz_room_settings *room = &settings->scene.room;
    if (!room->responses)
        return;
    const sz_warnings *warnings = &room->responses->warnings;
    for (int i = 0; i < warnings->count; i++) {
        sz_error line = warnings->line[i];
        sz_error_prefix(&line, "%s", room->responses_path);
        fprintf(stderr, "warning: %s\n", line.text);
    }
    if (room->responses->sharers &&
        !sz_responses_are_current(room->responses, room->responses_path))
        sz_log(SZ_LOG_WARNING, "%s has changed since it was read: restart to use the new responses",
               room->responses_path);
}

static sz_status load(const sz_arguments *arguments, const char *path, const char *set_option,
                      load_options options, sz_settings **loaded, sz_error *error)
{
    sz_settings *settings = *loaded = calloc(1, sizeof *settings);
    if (!settings)
        return sz_out_of_memory(error);
    sz_status status = sz_config_read(settings, path, error);
    for (int i = 0; !status && set_option && sz_option_nth(arguments, set_option, i); i++) {
        status = sz_config_assign(settings, sz_option_nth(arguments, set_option, i), error);
        if (status)
            sz_error_prefix(error, "--%s", set_option);
    }
    if (!status && !options.unchecked) {
        settings->scene.room.reading.latency.given |= options.keep_latency;
        status = options.earlier ? sz_responses_reload(settings, options.earlier, error)
                                 : sz_responses_load(settings, error);
        if (!status)
            status = sz_settings_check(settings, error);
        if (status && set_option && sz_option_given(arguments, set_option))
            sz_error_prefix(error, "%s with --%s", path, set_option);
        else if (status)
            sz_config_blame(path, error);
    }
    if (status) {
        sz_unload(settings);
        *loaded = NULL;
        return status;
    }
    sz_warn_of_responses(settings);
    if (!arguments->command->warns_of_unused)
        sz_warn_of_unused(&settings->given, settings);
    return status;
}

sz_status sz_load(const sz_arguments *arguments, sz_settings **settings, sz_error *error)
{
    return load(arguments, sz_config_path(arguments), "set", (load_options){0}, settings, error);
}

sz_status sz_load_from(const sz_arguments *arguments, const char *path, const char *set_option,
                       sz_settings **settings, sz_error *error)
{
    return load(arguments, path, set_option, (load_options){0}, settings, error);
}

sz_status sz_load_unchecked(const sz_arguments *arguments, sz_settings **settings, sz_error *error)
{
    return load(arguments, sz_config_path(arguments), "set", (load_options){.unchecked = true},
                settings, error);
}

sz_status sz_load_again(const sz_arguments *arguments, const sz_settings *loaded,
                        sz_settings **settings, sz_error *error)
{
    return load(arguments, sz_config_path(arguments), "set", (load_options){.earlier = loaded},
                settings, error);
}

sz_status sz_load_with_latency(const sz_arguments *arguments, sz_settings **settings,
                               sz_error *error)
{
    return load(arguments, sz_config_path(arguments), "set", (load_options){.keep_latency = true},
                settings, error);
}

void sz_unload(sz_settings *settings)
{
    if (settings)
        sz_responses_free((sz_responses *)settings->scene.room.responses);
    free(settings);
}
