/* Zones as their mean H'H, over the poses, temperatures and loudspeakers' errors that their
 * tolerances allow, and over what a room leaves unknown. They are kept from one design to the next,
 * so one listener's move leaves the others' as they are. */
#pragma once

#include "dsp/design/programme/problem.h"
#include "dsp/design/zones/covariance.h"

typedef struct sz_averages sz_averages;

/* NULL when out of memory. */
sz_averages *sz_averages_new(void);
void sz_averages_free(sz_averages *averages);

/* Forgets everything, as when the room or a grid changes. */
void sz_averages_clear(sz_averages *averages);

typedef struct {
    const sz_room_settings *room_settings;
    const sz_room *room; /* may be NULL for sz_averages_bytes */
    const sz_lane_kernel *kernel;
    const sz_problem *problems[SZ_MAX_INPUTS]; /* none has a target of the kind SZ_TARGET_SOLVED */
    int count;
    sz_bin_grid grid, coarse_grid;
    sz_bins bins;     /* from the start of a tile */
    bool direct_only; /* take all the reverberant sound for unknown */
    bool moving;      /* be quick: take fewer poses, and lean on what was found nearby */
} sz_averages_request;

/* Brings the problems' zones up to date, and drops all others. *computed is how many receivers that
 * took. */
sz_status sz_averages_update(sz_averages *averages, const sz_averages_request *request,
                             const sz_job *job, int *computed, sz_error *error);

/* The memory that is kept for each bin, and all the rest for that many bins. */
size_t sz_averages_bytes_per_bin(const sz_averages_request *request);
size_t sz_averages_other_bytes(const sz_averages_request *request, int bins);

/* Of the last update: the covariance of a problem's zone, summed over its control points. For a
 * bright zone *target_row is that of the problem's target, which lacks the modelling delay. */
const sz_covariance *sz_averages_of(const sz_averages *averages, const sz_problem *problem,
                                    int zone, int *target_row);

/* Likewise that of a zone's stereo image, or NULL if it has none at the bin. */
const sz_covariance *sz_averages_image(const sz_averages *averages, const sz_problem *problem,
                                       int zone, int bin);
