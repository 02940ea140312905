#include "dsp/design/zones/average.h"

#include <stdlib.h>

#include "dsp/base/memory.h"
#include "dsp/design/targets/target.h"
#include "dsp/design/zones/image.h"
#include "dsp/design/zones/poses.h"

enum {
    SHARE_RECEIVERS = 6, /* whose unknown shares stand for all */
    IMAGE_EARS = 16,     /* the image changes little with the pose, so the first few serve */
};

/* A moving listener's diffuse field is not found again within this many metres. */
static const double diffuse_reach = 0.4;

static int poses_of(const sz_averages_request *request, const sz_zone_use *use, sz_pose *poses)
{
    /* The direct sound alone is smooth in the pose, and a moving listener needs a quick answer. */
    const int most = SZ_MAX_POSES >> (request->direct_only + request->moving);
    return sz_zone_poses(request->room_settings, use->zone->zone, use->zone->count, most, poses);
}

int sz_average_receivers(const sz_averages_request *request, const sz_zone_use *use)
{
    sz_pose poses[SZ_MAX_POSES];
    return poses_of(request, use, poses) * use->zone->count;
}

bool sz_average_has_unknown(const sz_averages_request *request, const sz_zone_use *use)
{
    return request->direct_only ||
           sz_room_interpolates(request->room_settings, &use->zone->zone->region);
}

sz_bins sz_average_image_bins(const sz_averages_request *request, const sz_zone_use *use)
{
    const bool wanted = use->targets && !request->direct_only &&
                        sz_image_weight(use->problem[0], use->bright[0]) > 0;
    return wanted ? sz_image_bins(request->bins, request->grid) : (sz_bins){0};
}

/* A target that is made of the loudspeakers' own sound follows from their covariance. */
static int waves_of(const sz_zone_use *use)
{
    return use->targets && sz_target_kind_of(use->problem[0]) == SZ_TARGET_ARRIVAL ? use->targets
                                                                                   : 0;
}

/* Returns how many there are. With nearest microphones, a pose may have fewer than another. */
static int list_receivers(const sz_averages_request *request, const sz_zone_use *use,
                          sz_receiver *receivers, sz_arrival *arrivals)
{
    sz_pose poses[SZ_MAX_POSES];
    const int pose_count = poses_of(request, use, poses);
    const sz_region *own = &use->zone->zone->region;
    sz_region region = *own;
    int count = 0;
    for (int p = 0; p < pose_count; p++) {
        region.position = sz_add(own->position, poses[p].shift);
        region.heading = own->heading + poses[p].turn;
        sz_receiver posed[SZ_MAX_POINTS];
        const int found = sz_zone_receivers(request->room_settings, use->zone, &region, posed);
        for (int m = 0; m < sz_min(found, use->zone->count); m++) {
            for (int t = 0; t < waves_of(use); t++)
                *arrivals++ =
                    sz_target_arrival(use->problem[t], use->bright[t], &posed[m], poses[p].shift);
            posed[m].part = request->direct_only ? SZ_DIRECT_SOUND : SZ_WHOLE_SOUND;
            receivers[count++] = posed[m];
        }
    }
    return count;
}

static sz_status find_diffuse(sz_average *average, const sz_averages_request *request,
                              sz_point centre, sz_average_work *work, const sz_job *job,
                              sz_error *error)
{
    const sz_bin_grid grid = request->coarse_grid;
    const double ratio = request->grid.step_hz / grid.step_hz;
    const sz_bins bins = {
        sz_max((int)(request->bins.first * ratio) - SZ_TILE / 2, 0) / SZ_TILE * SZ_TILE,
        sz_min((int)(request->bins.end * ratio) + SZ_TILE / 2, grid.size / 2 + 1)};
    sz_receiver receivers[SZ_DIFFUSE_RECEIVERS];
    const int count = sz_room_diffuse_receivers(request->room, centre, receivers);
    const bool near =
        request->moving && sz_distance(centre, average->diffuse_centre) < diffuse_reach;
    if (average->has_diffuse && average->diffuse.bins.first == bins.first &&
        average->diffuse.bins.end == bins.end &&
        (near || sz_same_receiver(receivers, &average->diffuse_receiver)))
        return SZ_OK;
    average->has_diffuse = false;
    if (!sz_covariance_shape(&average->diffuse, request->kernel, sz_room_speakers(request->room),
                             bins))
        return sz_out_of_memory(error);
    const sz_table_request sum = {request->room, grid, bins, count, receivers, 0, NULL};
    const sz_status status =
        sz_covariance_sum(&average->diffuse, &sum, 1.0 / count, -1, &work->sums, job, error);
    average->has_diffuse = status == SZ_OK;
    average->diffuse_receiver = receivers[0];
    average->diffuse_centre = centre;
    return status;
}

typedef struct {
    const sz_averages_request *request;
    const sz_zone_use *use;
    const sz_average *average;
    const sz_covariance *unsmoothed; /* NULL when the temperature is certain */
    int speakers;
    double *share; /* NULL, or the unknown share of all control points at each bin of `diffuse` */
} finishing;

/* The mean over some of the receivers, for as many as the zone has control points. */
static bool find_shares(finishing *work, const sz_receiver *receivers, int count)
{
    const sz_bins bins = work->average->diffuse.bins;
    const int taken = work->request->direct_only ? 1 : sz_min(count, SHARE_RECEIVERS);
    work->share = sz_alloc(bins.end, sizeof *work->share);
    bool ok = work->share;
    for (int k = bins.first; ok && k < bins.end; k++) {
        for (int i = 0; i < taken; i++) {
            const sz_receiver *receiver = &receivers[(i * count / taken + i % 2) % count];
            work->share[k] += sz_room_unknown_share(work->request->room, receiver,
                                                    k * work->request->coarse_grid.step_hz) *
                              work->use->zone->count / taken;
        }
        ok = !isnan(work->share[k]);
    }
    return ok;
}

/* Warmer air only rescales frequency, so a mean over temperatures is one over neighbouring bins. */
static void smooth(const finishing *work, int bin, double *vector)
{
    const double kelvin = sz_air_temperature(work->request->room_settings->speed_of_sound) + 273.15;
    const double spread = work->use->zone->zone->tolerance.temperature / (2 * kelvin);
    double centre[SZ_MAX_LANES], deviation[SZ_MAX_LANES], gain[SZ_MAX_LANES];
    for (int lane = 0; lane < SZ_MAX_LANES; lane++) {
        centre[lane] = bin + lane;
        deviation[lane] = spread * centre[lane];
        gain[lane] = 1;
    }
    sz_covariance_blend(work->unsmoothed, centre, deviation, gain,
                        sz_triangle(work->unsmoothed->sources), false, vector);
}

/* The diffuse field is smoothed over about 100 Hz, or 4% where that is more. */
static void add_unknown(const finishing *work, int bin, double *vector)
{
    const sz_covariance *diffuse = &work->average->diffuse;
    const double step_hz = work->request->coarse_grid.step_hz;
    double centre[SZ_MAX_LANES], deviation[SZ_MAX_LANES], gain[SZ_MAX_LANES];
    for (int lane = 0; lane < SZ_MAX_LANES; lane++) {
        const double hz = (bin + lane) * work->request->grid.step_hz;
        centre[lane] = fmin(hz / step_hz, diffuse->bins.end - 1);
        deviation[lane] = fmax(fmax(42, hz / 60) / step_hz, 0.7);
        const int below = (int)centre[lane], above = sz_min(below + 1, diffuse->bins.end - 1);
        gain[lane] =
            work->share[below] + (centre[lane] - below) * (work->share[above] - work->share[below]);
    }
    sz_covariance_blend(diffuse, centre, deviation, gain, sz_triangle(work->speakers), true,
                        vector);
}

/* With d = H w, the target's row is w times the loudspeakers' rows. */
static void weigh_target(const finishing *work, double hz, double *at)
{
    const int lanes = work->request->kernel->lanes, speakers = work->speakers;
    double complex weights[SZ_MAX_SPEAKERS], energy = 0;
    sz_target_weights(work->use->problem[0], work->use->bright[0], hz, weights);
    double *row = at + 2 * lanes * sz_triangle(speakers);
    for (int j = 0; j < speakers; j++, row += 2 * lanes) {
        double complex sum = 0;
        for (int i = 0; i < speakers; i++)
            if (weights[i] != 0)
                sum += sz_product(weights[i], sz_covariance_entry(at, lanes, i, j));
        row[0] = creal(sum);
        row[lanes] = cimag(sum);
        energy += sz_product(sum, conj(weights[j]));
    }
    row[0] = creal(energy);
    row[lanes] = 0;
}

/* Independent errors, whose factor has the mean m and the mean square s, scale a loudspeaker's own
 * energy by s, its products with others by m^2, and those with a target by m. */
static void mismatch(const finishing *work, double *vector)
{
    const sz_tolerance *tolerance = &work->use->zone->zone->tolerance;
    const double level = tolerance->gain_db * M_LN10 / 20, phase = tolerance->phase * M_PI / 180;
    const double m = exp((level * level - phase * phase) / 2), s = exp(2 * level * level);
    const int speakers = work->speakers, reals = 2 * work->request->kernel->lanes;
    for (int i = 0; i < work->average->covariance.sources; i++)
        for (int j = 0; j <= i; j++, vector += reals) {
            const double factor = j >= speakers ? 1 : i >= speakers ? m : i == j ? s : m * m;
            for (int k = 0; k < reals; k++)
                vector[k] *= factor;
        }
}

static sz_status finish_tile(void *argument, void *slot, int tile, sz_error *error)
{
    (void)slot, (void)error;
    const finishing *work = argument;
    const sz_covariance *covariance = &work->average->covariance;
    const sz_tolerance *tolerance = &work->use->zone->zone->tolerance;
    const int lanes = covariance->kernel->lanes, first = covariance->bins.first + tile * SZ_TILE;
    for (int bin = first; bin < sz_min(first + SZ_TILE, covariance->bins.end); bin += lanes) {
        double *vector = sz_covariance_at(covariance, bin);
        if (work->unsmoothed)
            smooth(work, bin, vector);
        if (work->share)
            add_unknown(work, bin, vector);
        for (int lane = 0; work->use->targets > waves_of(work->use) && lane < lanes; lane++)
            weigh_target(work, (bin + lane) * work->request->grid.step_hz, vector + lane);
        if (tolerance->gain_db > 0 || tolerance->phase > 0)
            mismatch(work, vector);
    }
    return SZ_OK;
}

static sz_status finish(finishing *work, const sz_job *job, sz_error *error)
{
    const sz_bins bins = work->request->bins;
    const sz_stage stage = {.count = (bins.end - bins.first + SZ_TILE - 1) / SZ_TILE,
                            .argument = work,
                            .operations =
                                40.0 * (bins.end - bins.first) * work->speakers * work->speakers,
                            .run = finish_tile};
    return sz_stage_run(&stage, job, error);
}

static sz_status find_images(sz_average *average, const sz_averages_request *request,
                             sz_table_request ears, sz_average_work *work, const sz_job *job,
                             sz_error *error)
{
    const sz_job quiet = sz_job_quiet(job);
    ears.count = sz_min(ears.count, IMAGE_EARS >> request->moving);
    sz_status status = SZ_OK;
    for (int t = 0; t < SZ_MAX_ZONE_TARGETS && status == SZ_OK; t++) {
        sz_covariance *image = &average->image[t];
        if (t >= ears.waves || ears.bins.first == ears.bins.end)
            sz_covariance_free(image);
        else if (!sz_covariance_shape(image, request->kernel, sz_room_speakers(request->room),
                                      ears.bins))
            status = sz_out_of_memory(error);
        else
            status =
                sz_covariance_sum(image, &ears, 2.0 / ears.count, t, &work->sums, &quiet, error);
    }
    return status;
}

sz_status sz_average_find(sz_average *average, const sz_averages_request *request,
                          const sz_zone_use *use, sz_average_work *work, const sz_job *job,
                          sz_error *error)
{
    const sz_zone *zone = use->zone->zone;
    const int most = sz_average_receivers(request, use), waves = waves_of(use);
    const bool warms = zone->tolerance.temperature > 0,
               unknown = sz_average_has_unknown(request, use);
    finishing last = {
        request, use, average, warms ? &work->unsmoothed : NULL, sz_room_speakers(request->room),
        NULL};
    sz_receiver *receivers = sz_alloc(most, sizeof *receivers);
    sz_arrival *arrivals = sz_alloc(most, waves * sizeof *arrivals);
    const bool ready = receivers && arrivals &&
                       sz_covariance_shape(&average->covariance, request->kernel,
                                           last.speakers + use->targets, request->bins) &&
                       (!warms || sz_covariance_shape(&work->unsmoothed, request->kernel,
                                                      last.speakers + waves, request->bins));
    sz_status status = ready ? SZ_OK : sz_out_of_memory(error);
    const int count = ready ? list_receivers(request, use, receivers, arrivals) : 0;

    const sz_job before = sz_job_part(job, 0, 0.1), summing = sz_job_part(job, 0.1, 0.9),
                 after = sz_job_part(job, 0.9, 1);
    if (status == SZ_OK && unknown)
        status = find_diffuse(average, request, zone->region.position, work, &before, error);
    if (status == SZ_OK && unknown && !find_shares(&last, receivers, count))
        status = sz_out_of_memory(error);
    sz_table_request sum = {request->room, request->grid, request->bins, count,
                            receivers,     waves,         arrivals};
    if (status == SZ_OK)
        status =
            sz_covariance_sum(warms ? &work->unsmoothed : &average->covariance, &sum,
                              (double)use->zone->count / count, -1, &work->sums, &summing, error);
    if (status == SZ_OK)
        status = finish(&last, &after, error);
    sum.bins = sz_average_image_bins(request, use);
    if (status == SZ_OK)
        status = find_images(average, request, sum, work, job, error);
    free(last.share);
    free(receivers);
    free(arrivals);
    return status;
}
