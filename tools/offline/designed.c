#include "tools/offline/designed.h"

#include <stdio.h>
#include <stdlib.h>

sz_status sz_designed_load(const sz_arguments *arguments, sz_designed *designed, sz_error *error)
{
    const sz_status status = sz_load_scene(arguments, &designed->scene, error);
    if (status)
        return status;
    const sz_scene *scene = &designed->scene->ready.scene;
    designed->count = (size_t)sz_scene_inputs(scene) * scene->array.count * scene->taps;
    designed->filters = calloc(designed->count, sizeof *designed->filters);
    if (!designed->filters)
        return sz_out_of_memory(error);
    return soundzone_design(designed->scene, designed->filters, designed->count, &designed->report,
                            error->text);
}

void sz_designed_free(sz_designed *designed)
{
    soundzone_scene_free(designed->scene);
    free(designed->filters);
    soundzone_report_free(designed->report);
}

double sz_input_number(const soundzone_report *report, int input, const char *field)
{
    char path[64];
    snprintf(path, sizeof path, "inputs.%d.%s", input, field);
    return soundzone_report_number(report, path);
}

const char *sz_input_warning(const soundzone_report *report, int input)
{
    char path[64];
    snprintf(path, sizeof path, "inputs.%d.warning", input);
    return soundzone_report_text(report, path);
}
