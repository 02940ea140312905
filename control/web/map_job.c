#include "control/web/map_job.h"

#include <string.h>

#include "control/web/messages.h"
#include "engine/clock.h"

enum {
    GRID_SIDE = 140,
    CACHE_BYTES = 24 << 20
};

static const double turn_s = 0.025;

void sz_map_job_reset(sz_map_job *job)
{
    sz_field_free(job->field);
    *job = (sz_map_job){0};
}

int sz_view_find_input(const sz_scene *scene, const char *name)
{
    for (int input = 0; input < sz_scene_inputs(scene); input++)
        if (!strcmp(sz_scene_input(scene, input).name, name))
            return input;
    return -1;
}

/* The map lies at the height of the programme's first zone. */
static sz_status resolve(const sz_view *view, const sz_scene *scene, sz_field_view *resolved,
                         sz_error *error)
{
    resolved->input = sz_view_find_input(scene, view->input);
    if (resolved->input < 0)
        return sz_refuse(error, "no such programme is playing");
    const int zone = __builtin_ctz(sz_scene_programme(scene, resolved->input)->zones);
    resolved->grid = sz_grid_over(view->floor, scene->zones[zone].region.position.z, GRID_SIDE);
    return sz_field_band(scene, resolved->input, view->band_hz, &resolved->band, error);
}

static sz_status begin(sz_map_job *job, const sz_view *view, const sz_playing *playing,
                       sz_error *error)
{
    const sz_scene *scene = &playing->scene;
    job->serial = playing->serial;
    job->posted = 0;
    job->finished = false;
    sz_status status = resolve(view, scene, &job->view, error);
    if (status != SZ_OK)
        return status;
    if (!job->field || !sz_field_fits(job->field, scene, &job->view)) {
        sz_field_free(job->field);
        job->field = NULL;
        status = sz_field_new(scene, &job->view, CACHE_BYTES, 1, &job->field, error);
    }
    return status == SZ_OK ? sz_field_start(job->field, playing->filters, error) : status;
}

typedef struct {
    const sz_map_job *job;
    double deadline;
    bool brief;
} turn_limits;

static bool turn_is_over(void *context)
{
    const turn_limits *turn = context;
    return sz_now() > turn->deadline ||
           (turn->brief && sz_field_coarseness(turn->job->field) != turn->job->posted);
}

static sz_status refine(sz_map_job *job, const sz_playing *playing, bool brief, sz_latest *latest,
                        sz_error *error)
{
    turn_limits limits = {job, sz_now() + turn_s, brief};
    const sz_job turn = {.context = &limits, .cancelled = turn_is_over};
    const sz_status status = sz_field_refine(job->field, &turn, error);
    if (status != SZ_OK && status != SZ_CANCELLED)
        return status;
    job->finished = status == SZ_OK;
    const int coarseness = sz_field_coarseness(job->field);
    if (coarseness == job->posted)
        return SZ_OK;
    job->posted = coarseness;
    size_t size;
    char *bytes = sz_message_map(playing, &job->view, job->field, &size);
    if (!bytes)
        return sz_out_of_memory(error);
    sz_latest_post(latest, true, bytes, size);
    return SZ_OK;
}

bool sz_map_job_work(sz_map_job *job, const sz_view *view, const sz_playing *playing, bool brief,
                     sz_latest *latest)
{
    sz_error error;
    sz_status status = SZ_OK;
    /* Starting again loses little: the field keeps the slow part of the coarse points. */
    if (job->serial != playing->serial)
        status = begin(job, view, playing, &error);
    if (status == SZ_OK && !job->finished)
        status = refine(job, playing, brief, latest, &error);
    if (status != SZ_OK) {
        job->finished = true;
        sz_latest_post_json(latest, sz_message_unavailable("map", error.text));
    }
    return !job->finished;
}
