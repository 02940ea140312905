/* One listener's stream of poses: which of them to believe, and where the head is going. Times are
 * in seconds, on any one clock. */
#pragma once

#include <stdint.h>

#include "dsp/track/motion.h"
#include "dsp/track/pose.h"

/* A stream that is silent for this long has stopped. */
#define SZ_TRACK_TIMEOUT_S 0.5

typedef struct {
    sz_head_pose pose;
    bool unseen;   /* the tracker says that it has lost the body */
    bool numbered; /* it has a `frame` */
    uint32_t frame;
    bool no_height, no_heading; /* the tracker gives none, so the caller fills in the zone's own */
} sz_track_sample;

typedef enum {
    SZ_TRACK_EMPTY, /* no sample yet */
    SZ_TRACK_GOOD,
    SZ_TRACK_UNSEEN,
    SZ_TRACK_INVALID, /* not finite */
    SZ_TRACK_JUMPED,
    SZ_TRACK_STOPPED,
} sz_track_state;

/* Zeroed at first. */
typedef struct {
    sz_track_state state;
    uint64_t taken, refused, out_of_order; /* samples */
    sz_head_pose last;                     /* that was taken */
    double taken_at, heard_at;
    uint32_t frame;
    sz_motion axes[4]; /* x, y, z, and the way that an ear has gone round */
    sz_point
        elsewhere; /* after a jump: where the samples now are, since when, and the reach then */
    double elsewhere_since, reach;
} sz_track;

void sz_track_add(sz_track *track, double now, const sz_track_sample *sample);

/* Notes the passing of time with no sample. Returns when to call again, or INFINITY. */
double sz_track_wait(sz_track *track, double now);

/* For a track that has taken a sample: the smoothed pose at `time`, or at the last sample if that
 * is later. It does not change at all while the head rests. Once samples have failed for longer
 * than a few frames, it is where the head was last seen. */
sz_head_pose sz_track_pose(const sz_track *track, double time);

/* True while sz_track_pose is about to change. */
bool sz_track_is_moving(const sz_track *track);
