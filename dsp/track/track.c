#include "dsp/track/track.h"

enum {
    TURN = 3,
    AXES = 4,
    MOST_FRAMES_LATE = 1000
};

/* A turn counts as the way that it takes an ear, so one filter and one idea of rest serve all. */
static const double metres_per_degree = 0.0875 * M_PI / 180;

/* A head is never further from its last place than this allows. */
static const double reach_at_once = 0.1, top_speed = 3;
/* A new place is believed after this long for each metre of the jump, and within these limits. */
static const double proof_s_per_metre = 1, least_proof_s = 0.1, most_proof_s = 2;
/* The motion is carried across a gap up to this long, and never further ahead than the other. */
static const double bridged_s = 0.1, furthest_ahead_s = 0.4;

static bool is_following(const sz_track *track)
{
    return track->taken && track->state != SZ_TRACK_STOPPED &&
           track->heard_at - track->taken_at <= bridged_s;
}

static void take(sz_track *track, double now, sz_head_pose pose, bool afresh)
{
    const double turn =
        afresh ? pose.heading * metres_per_degree
               : track->axes[TURN].last[0] +
                     sz_wrap_degrees(pose.heading - track->last.heading) * metres_per_degree;
    const double values[AXES] = {pose.position.x, pose.position.y, pose.position.z, turn};
    for (int axis = 0; axis < AXES; axis++)
        if (afresh)
            sz_motion_start(&track->axes[axis], values[axis]);
        else
            sz_motion_add(&track->axes[axis], now - track->taken_at, values[axis]);
    track->last = pose;
    track->taken_at = now;
    track->taken++;
    track->elsewhere_since = NAN;
}

/* A tracker that restarts, or a recording that loops, counts from a lower number again. */
static bool is_late(const sz_track *track, double now, const sz_track_sample *sample)
{
    const uint32_t behind = track->frame - sample->frame;
    return sample->numbered && track->state != SZ_TRACK_EMPTY && behind > 0 &&
           behind < MOST_FRAMES_LATE && now - track->heard_at < SZ_TRACK_TIMEOUT_S / 2;
}

/* Whether a place that is out of reach has been given for long enough. */
static bool is_proven(sz_track *track, double now, sz_point place)
{
    const double stray = reach_at_once + top_speed * (now - track->heard_at);
    if (isnan(track->elsewhere_since) || sz_distance(place, track->elsewhere) > stray)
        track->elsewhere_since = now;
    track->elsewhere = place;
    const double proof_s = proof_s_per_metre * sz_distance(place, track->last.position);
    return now - track->elsewhere_since >= fmin(fmax(proof_s, least_proof_s), most_proof_s);
}

static sz_track_state judge(sz_track *track, double now, const sz_track_sample *sample)
{
    const sz_point place = sample->pose.position;
    if (sample->unseen)
        return SZ_TRACK_UNSEEN;
    if (!isfinite(sz_dot(place, place) + sample->pose.heading))
        return SZ_TRACK_INVALID;
    const sz_head_pose pose = {place, sz_wrap_degrees(sample->pose.heading)};
    /* The reach grows through a gap, but not while the tracker insists on a place beyond it. */
    if (isnan(track->elsewhere_since) || track->state == SZ_TRACK_STOPPED)
        track->reach = reach_at_once + top_speed * (now - track->taken_at);
    const bool near = track->taken && sz_distance(place, track->last.position) <= track->reach;
    if (track->taken && !near && !is_proven(track, now, place))
        return SZ_TRACK_JUMPED;
    take(track, now, pose, !near || !is_following(track));
    return SZ_TRACK_GOOD;
}

void sz_track_add(sz_track *track, double now, const sz_track_sample *sample)
{
    now = track->state == SZ_TRACK_EMPTY ? now : fmax(now, track->heard_at);
    sz_track_wait(track, now);
    if (is_late(track, now, sample)) {
        track->out_of_order++;
        return;
    }
    track->state = judge(track, now, sample);
    track->refused += track->state != SZ_TRACK_GOOD;
    track->heard_at = now;
    track->frame = sample->frame;
}

double sz_track_wait(sz_track *track, double now)
{
    if (track->state == SZ_TRACK_EMPTY)
        return INFINITY;
    if (now >= track->heard_at + SZ_TRACK_TIMEOUT_S)
        track->state = SZ_TRACK_STOPPED;
    return track->state == SZ_TRACK_STOPPED ? INFINITY : track->heard_at + SZ_TRACK_TIMEOUT_S;
}

sz_head_pose sz_track_pose(const sz_track *track, double time)
{
    const double ahead_s = fmin(fmax(time - track->taken_at, 0), furthest_ahead_s);
    double values[AXES];
    for (int axis = 0; axis < AXES; axis++) {
        const sz_motion *motion = &track->axes[axis];
        values[axis] = is_following(track) || motion->resting ? sz_motion_predict(motion, ahead_s)
                                                              : motion->last[0];
    }
    return (sz_head_pose){{values[0], values[1], values[2]},
                          sz_wrap_degrees(values[TURN] / metres_per_degree)};
}

bool sz_track_is_moving(const sz_track *track)
{
    bool moving = false;
    for (int axis = 0; axis < AXES; axis++)
        moving |= !track->axes[axis].resting;
    return moving && is_following(track);
}
