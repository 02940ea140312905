/* One zone's mean covariance. */
#pragma once

#include "dsp/design/zones/averages.h"

enum {
    SZ_MAX_ZONE_TARGETS = 2
};

/* A zone of some problems, which have the same receivers in it. */
typedef struct {
    const sz_problem_zone *zone;
    /* The problems for which it is bright. They are of one programme. */
    int targets;
    const sz_problem *problem[SZ_MAX_ZONE_TARGETS];
    const sz_problem_zone *bright[SZ_MAX_ZONE_TARGETS];
} sz_zone_use;

/* Starts as zeros. */
typedef struct {
    sz_covariance covariance;
    sz_covariance diffuse; /* of the reverberant sound round the zone, on the coarse grid */
    sz_covariance image[SZ_MAX_ZONE_TARGETS]; /* where it has any weight */
    sz_receiver diffuse_receiver;
    sz_point diffuse_centre;
    bool has_diffuse;
} sz_average;

/* Scratch memory that is worth keeping. Starts as zeros. */
typedef struct {
    sz_covariance_work sums;
    sz_covariance unsmoothed;
} sz_average_work;

/* How many receivers the zone takes, over all its poses. */
int sz_average_receivers(const sz_averages_request *request, const sz_zone_use *use);

/* The bins of its stereo image; mostly none. */
sz_bins sz_average_image_bins(const sz_averages_request *request, const sz_zone_use *use);

/* True when some of the zone's reverberant sound is not known. */
bool sz_average_has_unknown(const sz_averages_request *request, const sz_zone_use *use);

sz_status sz_average_find(sz_average *average, const sz_averages_request *request,
                          const sz_zone_use *use, sz_average_work *work, const sz_job *job,
                          sz_error *error);
