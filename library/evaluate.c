#include <stdlib.h>

#include "library/call.h"
#include "library/filters.h"
#include "library/findings.h"
#include "library/scene.h"

static sz_status evaluate(soundzone_scene *scene, const float *taps, size_t count,
                          soundzone_scene *judge, const char *const *options, sz_findings *findings,
                          sz_error *error)
{
    sz_filters *filters = NULL;
    sz_status status = sz_findings_read_options(options, findings, error);
    if (!status)
        status = sz_scene_prepare(scene, error);
    if (!status && judge && (status = sz_scene_prepare_room(judge, error)))
        sz_error_prefix(error, "the judge");
    if (!status && taps)
        status =
            sz_filters_import(&scene->ready.scene, taps, count, &filters, &findings->design, error);
    if (!status) {
        sz_workers *workers = sz_scene_workers(scene);
        const sz_job job = sz_workers_job(workers);
        status = sz_findings_make(&scene->ready.scene, filters, judge ? &judge->ready : NULL, &job,
                                  findings, error);
        sz_workers_free(workers);
    }
    sz_filters_free(filters);
    return status;
}

soundzone_status soundzone_evaluate(soundzone_scene *scene, const float *filters, size_t count,
                                    soundzone_scene *judge, const char *const *options,
                                    soundzone_report **report, soundzone_message message)
{
    sz_call call;
    sz_error *error = sz_call_begin(&call);
    *report = NULL;
    sz_findings *findings = calloc(1, sizeof *findings);
    sz_status status = findings ? evaluate(scene, filters, count, judge, options, findings, error)
                                : sz_out_of_memory(error);
    if (!status)
        status = sz_findings_report(findings, report, error);
    free(findings);
    return sz_call_end(&call, status, message);
}
