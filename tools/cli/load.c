/* From a command line to checked settings. */
#include <stdlib.h>

#include "control/config/config.h"
#include "control/config/responses.h"
#include "tools/cli/command.h"

static sz_status load(const sz_arguments *arguments, const char *path, const char *set_option,
                      bool check, sz_settings **loaded, sz_error *error)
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
    if (!status && check) {
        status = sz_responses_load(settings, error);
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
    }
    return status;
}

sz_status sz_load(const sz_arguments *arguments, sz_settings **settings, sz_error *error)
{
    return load(arguments, sz_config_path(arguments), "set", true, settings, error);
}

sz_status sz_load_from(const sz_arguments *arguments, const char *path, const char *set_option,
                       sz_settings **settings, sz_error *error)
{
    return load(arguments, path, set_option, true, settings, error);
}

sz_status sz_load_unchecked(const sz_arguments *arguments, sz_settings **settings, sz_error *error)
{
    return load(arguments, sz_config_path(arguments), "set", false, settings, error);
}

void sz_unload(sz_settings *settings)
{
    if (settings)
        sz_responses_free((sz_responses *)settings->scene.room.responses);
    free(settings);
}
