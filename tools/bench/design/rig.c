#include "tools/bench/design/rig.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "control/config/config.h"

static const char config[] = "array = { line = { count = 39; spacing = 0.05; }; };"
                             "zones = ({ name = \"a\"; position = (0.25, 1.5); },"
                             "         { name = \"b\"; position = (-0.25, 0.5); });";

void sz_rig_require(sz_status status, const sz_error *error)
{
    if (status != SZ_OK) {
        fprintf(stderr, "%s\n", error->text);
        exit(1);
    }
}

static void *present(void *memory)
{
    sz_error error;
    sz_rig_require(memory ? SZ_OK : sz_out_of_memory(&error), &error);
    return memory;
}

sz_settings *sz_rig_settings(const char *path, const char *assignments)
{
    sz_error error;
    sz_settings *settings = present(malloc(sizeof *settings));
    sz_rig_require(path ? sz_config_read(settings, path, &error)
                        : sz_config_parse(settings, "bench", config, strlen(config), &error),
                   &error);
    char *words = present(strdup(assignments)), *rest = NULL;
    for (char *word = strtok_r(words, " ", &rest); word; word = strtok_r(NULL, " ", &rest))
        sz_rig_require(sz_config_assign(settings, word, &error), &error);
    free(words);
    return settings;
}

sz_rig sz_rig_of(sz_settings *settings, unsigned cpu_flags)
{
    sz_error error;
    sz_rig rig = {.settings = settings, .designer = present(sz_designer_new(cpu_flags))};
    sz_path_shape shape = sz_path_shape_for(&settings->scene, 128);
    shape.cpu_flags = cpu_flags;
    rig.filters = present(sz_filters_new(shape.inputs, shape.outputs, shape.taps));
    sz_rig_require(sz_path_new(&shape, &settings->mix, &rig.path, &error), &error);
    sz_rig_redesign(&rig, SZ_CHANGE_NOTHING, NULL);
    return rig;
}

sz_rig sz_rig_new(const char *assignments, unsigned cpu_flags)
{
    return sz_rig_of(sz_rig_settings(NULL, assignments), cpu_flags);
}

void sz_rig_free(sz_rig *rig)
{
    sz_path_free(rig->path);
    sz_filters_free(rig->filters);
    sz_designer_free(rig->designer);
    free(rig->settings);
}

void sz_rig_redesign(sz_rig *rig, sz_rig_change change, const sz_job *job)
{
    sz_scene *scene = &rig->settings->scene;
    rig->runs++;
    if (change == SZ_CHANGE_POSITION) {
        scene->zones[0].region.position.x = 0.25 + 0.1 * sin(rig->runs);
        scene->zones[0].region.position.y = 1.5 + 0.1 * cos(rig->runs);
    } else if (change == SZ_CHANGE_LAMBDA || change == SZ_CHANGE_ONE_LAMBDA) {
        for (int p = 0; p < (change == SZ_CHANGE_LAMBDA ? scene->programme_count : 1); p++)
            scene->programmes[p].design.lambda.value = 0.01 + 0.001 * sin(rig->runs);
    }
    sz_error error;
    sz_rig_require((change == SZ_CHANGE_FOLLOWED ? sz_designer_follow : sz_designer_run)(
                       rig->designer, scene, job, rig->filters, NULL, &error),
                   &error);
    sz_rig_require(sz_filters_trim(rig->filters, scene, &error), &error);
    sz_path_set_filters(rig->path, rig->filters, rig->runs);
}
