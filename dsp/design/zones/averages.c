#include "dsp/design/zones/averages.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/design/zones/average.h"

enum {
    MOST = 2 * SZ_MAX_ZONES /* a zone's bright and dark points, or a head's two ears */
};

/* All that a zone's mean depends on within one room and grid. It is zero-filled, for memcmp. */
typedef struct {
    sz_zone zone;
    int role, ear, targets, channels, first_channel;
    sz_bins bins, image_bins;
    sz_design_settings target; /* with only the target's own fields */
} identity;

typedef struct {
    sz_average average;
    identity identity;
    bool valid, settled;
} entry;

/* The zones of a request, and which of them is each problem's. */
typedef struct {
    int count;
    sz_zone_use use[MOST];
    int of[SZ_MAX_INPUTS][SZ_MAX_PROBLEM_ZONES], target[SZ_MAX_INPUTS][SZ_MAX_PROBLEM_ZONES];
} uses;

struct sz_averages {
    uses uses;
    entry entries[MOST]; /* in the same order */
    sz_average_work work;
};

sz_averages *sz_averages_new(void)
{
    return calloc(1, sizeof(sz_averages));
}

static void drop(entry *gone)
{
    sz_covariance_free(&gone->average.covariance);
    sz_covariance_free(&gone->average.diffuse);
    for (int t = 0; t < SZ_MAX_ZONE_TARGETS; t++)
        sz_covariance_free(&gone->average.image[t]);
    gone->valid = gone->average.has_diffuse = false;
}

void sz_averages_clear(sz_averages *averages)
{
    for (int i = 0; i < MOST; i++)
        drop(&averages->entries[i]);
    sz_covariance_free(&averages->work.unsmoothed);
    free(averages->work.sums.values);
    averages->work.sums = (sz_covariance_work){0};
}

void sz_averages_free(sz_averages *averages)
{
    if (averages)
        sz_averages_clear(averages);
    free(averages);
}

static bool is_same(const sz_problem_zone *a, const sz_problem_zone *b)
{
    return a->zone == b->zone && a->ear == b->ear && (a->role == b->role || a->either_role);
}

static void list_uses(const sz_averages_request *request, uses *list)
{
    list->count = 0;
    for (int p = 0; p < request->count; p++) {
        const sz_problem *problem = request->problems[p];
        for (int z = 0; z < problem->zones; z++) {
            const sz_problem_zone *zone = &problem->zone[z];
            int i = 0;
            while (i < list->count && !is_same(list->use[i].zone, zone))
                i++;
            sz_zone_use *use = &list->use[i];
            if (i == list->count)
                *use = (sz_zone_use){.zone = zone};
            list->count = sz_max(list->count, i + 1);
            list->of[problem->input][z] = i;
            list->target[problem->input][z] = use->targets;
            if (z < problem->bright_zones) {
                use->problem[use->targets] = problem;
                use->bright[use->targets++] = zone;
            }
        }
    }
}

static void identify(const sz_averages_request *request, const sz_zone_use *use, identity *id)
{
    memset(id, 0, sizeof *id);
    memcpy(&id->zone, use->zone->zone, sizeof id->zone);
    id->role = use->zone->role;
    id->ear = use->zone->ear;
    id->bins = request->bins;
    id->image_bins = sz_average_image_bins(request, use);
    id->targets = use->targets;
    if (!use->targets)
        return;
    const sz_design_settings *settings = use->problem[0]->settings;
    id->channels = use->problem[0]->channels;
    id->first_channel = use->problem[0]->channel;
    id->target.target = settings->target;
    id->target.target_speaker = settings->target_speaker;
    id->target.target_speaker_count = settings->target_speaker_count;
    memcpy(id->target.target_speakers, settings->target_speakers, sizeof settings->target_speakers);
    id->target.target_angle = settings->target_angle;
    id->target.target_position = settings->target_position;
    id->target.stereo_angle = settings->stereo_angle;
}

sz_status sz_averages_update(sz_averages *averages, const sz_averages_request *request,
                             const sz_job *job, int *computed, sz_error *error)
{
    uses *list = &averages->uses;
    list_uses(request, list);
    int stale[MOST], count = 0;
    for (int i = 0; i < MOST; i++) {
        entry *own = &averages->entries[i];
        if (i >= list->count) {
            drop(own);
            continue;
        }
        identity now;
        identify(request, &list->use[i], &now);
        own->valid = own->valid && (own->settled || request->moving) &&
                     memcmp(&own->identity, &now, sizeof now) == 0;
        memcpy(&own->identity, &now, sizeof now);
        if (!own->valid)
            stale[count++] = i;
    }
    sz_status status = SZ_OK;
    *computed = 0;
    for (int i = 0; i < count && status == SZ_OK; i++) {
        entry *own = &averages->entries[stale[i]];
        const sz_zone_use *use = &list->use[stale[i]];
        const sz_job part = sz_job_part(job, (double)i / count, (i + 1.0) / count);
        status = sz_average_find(&own->average, request, use, &averages->work, &part, error);
        own->valid = status == SZ_OK;
        own->settled = !request->moving;
        *computed += sz_average_receivers(request, use);
    }
    return status;
}

size_t sz_averages_bytes_per_bin(const sz_averages_request *request)
{
    uses list;
    list_uses(request, &list);
    size_t entries = 0, smoothed = 0;
    for (int i = 0; i < list.count; i++) {
        const size_t own = sz_triangle(request->problems[0]->array->count + list.use[i].targets);
        entries += own;
        if (list.use[i].zone->zone->tolerance.temperature > 0 && own > smoothed)
            smoothed = own;
    }
    return (entries + smoothed) * sizeof(double complex);
}

size_t sz_averages_other_bytes(const sz_averages_request *request, int bins)
{
    uses list;
    list_uses(request, &list);
    const sz_problem *any = request->problems[0];
    const int speakers = any->array->count;
    const int coarse_bins =
        sz_min((int)(bins * request->grid.step_hz / request->coarse_grid.step_hz) + 3 * SZ_TILE,
               request->coarse_grid.size / 2 + 1);
    size_t bytes = sizeof(sz_averages) + SZ_TILE * sz_averages_bytes_per_bin(request) +
                   sz_tabulate_bytes(request->room_settings, request->grid);
    int most = SZ_DIFFUSE_RECEIVERS;
    for (int i = 0; i < list.count; i++) {
        most = sz_max(most, sz_average_receivers(request, &list.use[i]));
        if (sz_average_has_unknown(request, &list.use[i]))
            bytes += sz_covariance_bytes(speakers, coarse_bins);
        const sz_bins image = sz_average_image_bins(request, &list.use[i]);
        if (image.first < image.end)
            bytes += list.use[i].targets *
                     sz_covariance_bytes(speakers, sz_min(bins, image.end - image.first));
    }
    return bytes + most * (sizeof(sz_receiver) + SZ_MAX_ZONE_TARGETS * sizeof(sz_arrival)) +
           sz_covariance_sum_bytes(most, speakers + SZ_MAX_ZONE_TARGETS, sz_max(bins, coarse_bins));
}

const sz_covariance *sz_averages_of(const sz_averages *averages, const sz_problem *problem,
                                    int zone, int *target_row)
{
    *target_row = problem->array->count + averages->uses.target[problem->input][zone];
    return &averages->entries[averages->uses.of[problem->input][zone]].average.covariance;
}

const sz_covariance *sz_averages_image(const sz_averages *averages, const sz_problem *problem,
                                       int zone, int bin)
{
    const uses *list = &averages->uses;
    if (zone >= problem->bright_zones)
        return NULL;
    const sz_covariance *image = &averages->entries[list->of[problem->input][zone]]
                                      .average.image[list->target[problem->input][zone]];
    return bin < image->bins.end ? image : NULL;
}
