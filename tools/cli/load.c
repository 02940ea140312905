/* From a command line to checked settings. */
#include "tools/cli/load.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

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

static sz_status load_scene(const sz_arguments *arguments, const char *path, const char *set_option,
                            load_options options, soundzone_scene **loaded, sz_error *error)
{
    sz_status status = soundzone_scene_load(path, loaded, error->text);
    soundzone_scene *scene = *loaded;
    if (!status)
        status = soundzone_scene_set_threads(scene, 0, error->text);
    for (int i = 0; !status && set_option && sz_option_nth(arguments, set_option, i); i++) {
        status = sz_scene_assign(scene, sz_option_nth(arguments, set_option, i), error);
        if (status)
            sz_error_prefix(error, "--%s", set_option);
    }
    if (!status && !options.unchecked) {
        scene->given.scene.room.reading.latency.given |= options.keep_latency;
        if (options.earlier) {
            memcpy(&scene->ready, options.earlier, sizeof scene->ready);
            sz_scene_share(&scene->ready.scene);
        }
        status = sz_scene_prepare(scene, error);
        if (status && set_option && sz_option_given(arguments, set_option))
            sz_error_prefix(error, "%s with --%s", path, set_option);
    }
    if (status) {
        soundzone_scene_free(scene);
        *loaded = NULL;
        return status;
    }
    const sz_settings *settings = options.unchecked ? &scene->given : &scene->ready;
    sz_warn_of_responses(settings);
    if (!arguments->command->warns_of_unused)
        sz_warn_of_unused(&settings->given, settings);
    return status;
}

static sz_status load(const sz_arguments *arguments, const char *path, const char *set_option,
                      load_options options, sz_settings **loaded, sz_error *error)
{
    soundzone_scene *scene;
    *loaded = NULL;
    const sz_status status = load_scene(arguments, path, set_option, options, &scene, error);
    if (status)
        return status;
    *loaded = malloc(sizeof **loaded);
    if (*loaded) {
        memcpy(*loaded, options.unchecked ? &scene->given : &scene->ready, sizeof **loaded);
        sz_scene_share(&(*loaded)->scene);
    }
    soundzone_scene_free(scene);
    return *loaded ? SZ_OK : sz_out_of_memory(error);
}

sz_status sz_load_scene(const sz_arguments *arguments, soundzone_scene **scene, sz_error *error)
{
    return load_scene(arguments, sz_config_path(arguments), "set", (load_options){0}, scene, error);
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

static sz_status read_judge(const sz_arguments *arguments, sz_settings **judge, sz_error *error)
{
    const char *path = sz_option_text(arguments, "judge", NULL);
    if (!path)
        return sz_load_unchecked(arguments, judge, error);
    *judge = calloc(1, sizeof **judge);
    return *judge ? sz_config_read(*judge, path, error) : sz_out_of_memory(error);
}

sz_status sz_load_judge(const sz_arguments *arguments, const sz_settings *design,
                        sz_settings **judge, sz_error *error)
{
    *judge = NULL;
    if (!sz_option_given(arguments, "judge") && !sz_option_given(arguments, "judge-set"))
        return SZ_OK;
    sz_status status = read_judge(arguments, judge, error);
    for (int i = 0; status == SZ_OK && sz_option_nth(arguments, "judge-set", i); i++)
        status = sz_config_assign(*judge, sz_option_nth(arguments, "judge-set", i), error);
    if (status == SZ_OK)
        status = sz_responses_reload(*judge, design, error);
    if (status == SZ_OK && (*judge)->scene.room.responses != design->scene.room.responses)
        sz_warn_of_responses(*judge);
    if (status != SZ_OK)
        sz_error_prefix(error, "the judge");
    return status;
}

void sz_unload(sz_settings *settings)
{
    if (settings)
        sz_scene_release(&settings->scene);
    free(settings);
}
