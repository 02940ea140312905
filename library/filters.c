#include "library/filters.h"

#include <string.h>

#include "library/call.h"
#include "library/scene.h"

static sz_status check_count(const sz_scene *scene, size_t count, sz_error *error)
{
    if (count == (size_t)sz_scene_inputs(scene) * scene->array.count * scene->taps)
        return SZ_OK;
    return sz_refuse(error,
                     "the filters take %d inputs x %d loudspeakers x %d taps, not %zu numbers",
                     sz_scene_inputs(scene), scene->array.count, scene->taps, count);
}

static sz_status import_filter(const sz_scene *scene, const float *taps, int input, int speaker,
                               sz_filters *filters, sz_error *error)
{
    bool on = false;
    for (int n = 0; n < scene->taps; n++) {
        if (!(fabsf(taps[n]) <= SZ_MAX_TAP))
            return sz_refuse(error,
                             "tap %d from input %s to loudspeaker %d is %g, and must be finite "
                             "and within %g",
                             n + 1, sz_scene_input(scene, input).name, speaker + 1, taps[n],
                             SZ_MAX_TAP);
        on |= taps[n] != 0;
    }
    filters->on[input][speaker] = on && !scene->array.dead[speaker];
    if (filters->on[input][speaker])
        memcpy(sz_filter(filters, input, speaker), taps, scene->taps * sizeof *taps);
    return SZ_OK;
}

sz_status sz_filters_import(const sz_scene *scene, const float *taps, size_t count,
                            sz_filters **filters, sz_design_report *report, sz_error *error)
{
    *filters = NULL;
    sz_status status = check_count(scene, count, error);
    if (status)
        return status;
    *filters = sz_filters_new(sz_scene_inputs(scene), scene->array.count, scene->taps);
    if (!*filters)
        return sz_out_of_memory(error);
    memset(report, 0, sizeof *report);
    for (int input = 0; input < (*filters)->inputs; input++) {
        for (int speaker = 0; !status && speaker < scene->array.count; speaker++) {
            status = import_filter(scene, taps, input, speaker, *filters, error);
            report->input[input].speakers_on += (*filters)->on[input][speaker];
            taps += scene->taps;
        }
    }
    return status;
}

static void export_filters(const sz_filters *filters, float *taps)
{
    for (int input = 0; input < filters->inputs; input++)
        for (int speaker = 0; speaker < filters->speakers; speaker++, taps += filters->taps)
            memcpy(taps, sz_filter(filters, input, speaker), filters->taps * sizeof *taps);
}

cJSON *sz_json_input(sz_json *json, cJSON *list, const sz_scene *scene,
                     const sz_design_report *report, int input)
{
    cJSON *entry = sz_json_add(json, list, NULL, cJSON_CreateObject());
    sz_json_text(json, entry, "name", sz_scene_input(scene, input).name);
    sz_json_number(json, entry, "speakers_on", report->input[input].speakers_on);
    sz_json_text(json, entry, "warning", report->input[input].warning);
    return entry;
}

static sz_status report_design(const sz_scene *scene, const sz_design_report *done,
                               soundzone_report **report, sz_error *error)
{
    sz_json json = {cJSON_CreateObject(), false};
    cJSON *list = sz_json_add(&json, json.root, "inputs", cJSON_CreateArray());
    for (int input = 0; input < sz_scene_inputs(scene); input++)
        sz_json_input(&json, list, scene, done, input);
    return sz_json_finish(&json, report, error);
}

soundzone_status soundzone_design(soundzone_scene *scene, float *filters, size_t count,
                                  soundzone_report **report, soundzone_message message)
{
    sz_call call;
    sz_error *error = sz_call_begin(&call);
    sz_filters *designed = NULL;
    sz_design_report done;
    if (report)
        *report = NULL;
    sz_status status = sz_scene_prepare(scene, error);
    if (!status)
        status = check_count(&scene->ready.scene, count, error);
    if (!status) {
        sz_workers *workers = sz_scene_workers(scene);
        const sz_job job = sz_workers_job(workers);
        status = sz_design(&scene->ready.scene, &job, &designed, &done, error);
        sz_workers_free(workers);
    }
    if (!status && report)
        status = report_design(&scene->ready.scene, &done, report, error);
    if (!status)
        export_filters(designed, filters);
    sz_filters_free(designed);
    return sz_call_end(&call, status, message);
}

soundzone_status soundzone_trim(soundzone_scene *scene, float *filters, size_t count,
                                soundzone_message message)
{
    sz_call call;
    sz_error *error = sz_call_begin(&call);
    sz_filters *trimmed = NULL;
    sz_design_report done;
    sz_status status = sz_scene_prepare(scene, error);
    if (!status)
        status = sz_filters_import(&scene->ready.scene, filters, count, &trimmed, &done, error);
    if (!status)
        status = sz_filters_trim(trimmed, &scene->ready.scene, error);
    if (!status)
        export_filters(trimmed, filters);
    sz_filters_free(trimmed);
    return sz_call_end(&call, status, message);
}
