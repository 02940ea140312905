/* The best linear estimate of a diffuse field at a receiver, from the microphones round it.
 *
 * Two places d apart correlate as j_0(kd). With K those correlations among the microphones, and
 * kappa those from the receiver to each, the weights are kappa inverse(K). */
#pragma once

#include "dsp/room/model.h"

/* The weights are worked out this far apart, and are smooth in between. */
#define SZ_WEIGHT_STEP_HZ 40.0

typedef struct {
    int count, microphone[SZ_DIFFUSE_RECEIVERS];
} sz_neighbours;

/* One microphone and those nearest to it. Every receiver takes its nearest microphone's. */
sz_neighbours sz_neighbours_of(const sz_responses *responses, int microphone);

/* A receiver's neighbours, with what serves it at every frequency. */
typedef struct {
    const sz_room *room;
    sz_receiver receiver;
    sz_neighbours near;
    double distance[SZ_DIFFUSE_RECEIVERS],
        cosine[SZ_DIFFUSE_RECEIVERS]; /* from its centre and ear */
} sz_estimator;

sz_estimator sz_estimator_for(const sz_room *room, const sz_receiver *receiver);

/* The weights at `count` multiples of SZ_WEIGHT_STEP_HZ from `first` on, as
 * [count][SZ_DIFFUSE_RECEIVERS]. `unknown`, which may be NULL, gets sz_room_unknown_share at each.
 * False means out of memory. */
bool sz_estimator_weights(const sz_estimator *estimator, int first, int count,
                          float complex *weights, double *unknown);

double sz_neighbours_unknown_share(const sz_room *room, const sz_receiver *receiver, double hz);

/* A diffuse field's energy at a receiver, over that at a point. */
double sz_diffuse_energy(const sz_receiver *receiver, double k);

/* The most that one set of neighbours keeps in the room's cache. */
size_t sz_neighbours_kept_bytes(double top_hz);
