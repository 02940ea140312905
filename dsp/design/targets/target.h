/* The targets: the pressure wanted at the bright receivers, modelling delay included. */
#pragma once

#include <stddef.h>

#include "dsp/base/error.h"
#include "dsp/design/programme/problem.h"

/* NULL past the last. */
const char *sz_target_name(int index);

/* Refuses at once a problem that its target does not fit. */
sz_status sz_target_check(const sz_problem *problem, sz_error *error);

/* True when the target is only a gain and a delay at each bright receiver. Then it fills in
 * arrivals[bright], unless that is NULL. */
bool sz_target_as_delays(const sz_problem *problem, sz_arrival *arrivals);

/* Scratch memory for sz_target_at, for each thread. A target that needs none reads only bin->hz and
 * the bright part of bin->array_h, at any number of bright receivers. */
size_t sz_target_work_bytes(const sz_problem *problem);

/* Fills target[bright] at one frequency. bin->target is not read. */
sz_status sz_target_at(const sz_problem *problem, const sz_bin *bin, void *work,
                       double complex *target, sz_error *error);

typedef enum {
    SZ_TARGET_ARRIVAL, /* a wave in free field */
    SZ_TARGET_WEIGHTS, /* what the whole array gives in the same room with some weights */
    SZ_TARGET_SOLVED,  /* found from the transfer functions at the control points */
} sz_target_kind;

sz_target_kind sz_target_kind_of(const sz_problem *problem);

/* For the first two kinds, with no modelling delay: the wave at any receiver of a bright zone whose
 * listener is off by `shift`, and weights[array->count]. */
sz_arrival sz_target_arrival(const sz_problem *problem, const sz_problem_zone *zone,
                             const sz_receiver *receiver, sz_point shift);
void sz_target_weights(const sz_problem *problem, const sz_problem_zone *zone, double hz,
                       double complex *weights);

/* A target as one wave in free field. */
typedef struct {
    bool plane;
    double angle;    /* where a plane wave travels to, in radians */
    sz_point source; /* of a spherical one */
} sz_wave;

/* False when the target is no single wave. The unit target counts as the plane wave that agrees
 * with it at the zone's centre. */
bool sz_target_wave(const sz_problem *problem, sz_wave *wave);
