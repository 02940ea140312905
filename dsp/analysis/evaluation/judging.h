/* What the steps of one evaluation share. */
#pragma once

#include <complex.h>

#include "dsp/analysis/evaluation/evaluate.h"
#include "dsp/design/problems.h"

/* A place where one zone is judged. */
typedef struct {
    sz_receiver receiver;
    int zone;
    unsigned bright, dark; /* a bit for each input that it counts for */
    int ear;               /* as in sz_problem_zone */
} sz_judged_point;

typedef struct {
    /* The design's scene, with the judge's room, loudspeakers and zones. */
    sz_scene judged;
    const sz_scene *designed;
    const sz_filters *filters;
    const sz_job *job;

    sz_conditions conditions;
    int inputs;

    int point_count;
    sz_judged_point points[2 * SZ_MAX_RECEIVERS];

    int band_count[SZ_MAX_INPUTS];
    sz_band bands[SZ_MAX_INPUTS][SZ_MAX_BANDS];
    int fft_size, bins; /* the bins cover every band, and may stop short of Nyquist */
    double step_hz;

    /* Targets can be costly, so they are known at some of the bins only. */
    int sample_count;
    int *sample_bin; /* rising */
    /* For each bright point and each channel of its programme, [sample_count]. */
    float complex *target[2 * SZ_MAX_RECEIVERS][2];
} sz_judging;

/* Band means at one judged point. */
typedef struct {
    double pressure[SZ_MAX_INPUTS][SZ_MAX_BANDS];           /* |p|^2 of each input */
    double error[2][SZ_MAX_BANDS], target[2][SZ_MAX_BANDS]; /* of its own programme's channels */
} sz_point_energy;

/* Band means of one input's summed |g|^2, and its largest |g|^2. */
typedef struct {
    double band[SZ_MAX_BANDS], peak;
} sz_filter_energy;

/* The room as it really is in one trial. */
typedef struct {
    sz_room *room;
    bool mismatched;
    double complex gain[SZ_MAX_SPEAKERS];
    sz_point shift[SZ_MAX_ZONES];
    double turn_deg[SZ_MAX_ZONES];
    bool same_room; /* it and the gains are those of the trial before */
    double reverberant[SZ_MAX_ZONES][SZ_MAX_INPUTS][SZ_MAX_BANDS]; /* round interpolated zones */
} sz_trial;

static inline bool sz_counts_for(unsigned inputs, int input)
{
    return inputs >> input & 1;
}

static inline int sz_judging_channel(const sz_judging *judging, int input)
{
    return sz_scene_input(&judging->judged, input).channel;
}

/* Chooses the points, the bands and the bins. */
sz_status sz_judging_new(const sz_scene *scene, const sz_filters *filters,
                         const sz_conditions *conditions, const sz_job *job, sz_judging **judging,
                         sz_error *error);
void sz_judging_free(sz_judging *judging);

/* An input's problem at the judged points, with the design's own targets and the loudspeakers
 * that its filters use. `index` gets each receiver's place in judging->points. */
const sz_problem *sz_judging_problem(const sz_judging *judging, int input,
                                     sz_stated_problem *stated, int index[SZ_MAX_RECEIVERS]);

/* Fills in the samples and the targets. One that has no meaning at the judged points is 0. */
sz_status sz_judging_targets(sz_judging *judging, sz_error *error);

/* Trials are drawn in order into one struct, which is zeroed at first. The caller
 * frees trial->room after the last. */
sz_status sz_trial_draw(const sz_judging *judging, int number, sz_trial *trial, sz_error *error);

/* Whether the listeners' errors apply to a point. */
static inline bool sz_point_moves(const sz_judging *judging, const sz_judged_point *point)
{
    return point->dark || !judging->conditions.ears;
}

/* Where a point is in a trial. */
sz_receiver sz_trial_receiver(const sz_judging *judging, const sz_trial *trial,
                              const sz_judged_point *point);

/* Updates points[judging->point_count] and filters[judging->inputs] from the trial before. */
sz_status sz_trial_energies(const sz_judging *judging, const sz_trial *trial,
                            sz_point_energy *points, sz_filter_energy *filters, sz_error *error);

/* Adds to the dark points' energies what interpolation leaves out of them. */
sz_status sz_trial_add_unknown(const sz_judging *judging, sz_trial *trial, sz_point_energy *points,
                               sz_error *error);
