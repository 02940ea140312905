/* Moves zones with their listeners' poses. The daemon and scripts both run it, each on its own
 * clock, in seconds. A pose concerns one zone alone, and leaves checked settings sound. */
#pragma once

#include <cJSON.h>

#include "control/params/settings.h"
#include "dsp/track/track.h"

/* Zeroed at first. */
typedef struct {
    /* From a change of the scene to the middle of the time for which its filters leave the
     * loudspeakers. The owner keeps it up to date. */
    double delay_s;
    uint64_t moves; /* of any zone, so far */
    sz_track tracks[SZ_MAX_ZONES];
    sz_head_pose put[SZ_MAX_ZONES]; /* where it last put the zone */
    sz_error outside[SZ_MAX_ZONES]; /* why the scene cannot take the last pose, or no text */
    /* In a record's replay no poses move the zones, and this is where the heads were. */
    unsigned recorded_zones; /* a bit for each */
    sz_head_pose recorded[SZ_MAX_ZONES];
} sz_tracking;

/* The zone of /zone/<name>/pose, or -1 for any other address. */
int sz_pose_zone(const sz_settings *settings, const char *address);

/* Reads that message's arguments, which need not be finite. */
sz_status sz_pose_read(const sz_settings *settings, int zone, const cJSON *arguments,
                       sz_track_sample *sample, sz_error *error);

/* Takes a sample, and tells whether it moved the zone. */
bool sz_tracking_add(sz_tracking *tracking, sz_settings *settings, int zone, double now,
                     sz_track_sample sample);

/* Notes which streams have stopped, and tells whether that moved a zone. It lowers *again_at to
 * when it has to be called next. */
bool sz_tracking_wait(sz_tracking *tracking, sz_settings *settings, double now, double *again_at);

/* Where the listener's head is. True if that is its last pose, from which smoothing, prediction or
 * a hold may part the zone. Otherwise it is the zone's place. */
bool sz_tracking_head(const sz_tracking *tracking, const sz_settings *settings, int zone,
                      sz_head_pose *head);

/* How far ahead the zone's listener is predicted. */
double sz_tracking_lead(const sz_tracking *tracking, const sz_settings *settings, int zone);

typedef enum {
    SZ_UNTRACKED,
    SZ_AWAITED, /* the tracker has yet to send its id */
    SZ_TRACKED,
    SZ_LOST,
    SZ_HELD,
} sz_tracking_state;

/* `reason` gets why the listener is lost, or no text. It may be NULL. */
sz_tracking_state sz_tracking_state_of(const sz_tracking *tracking, const sz_settings *settings,
                                       int zone, sz_error *reason);
