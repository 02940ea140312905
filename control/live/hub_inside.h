/* What hub.c, poses.c and status.c share. */
#pragma once

#include <pthread.h>

#include "control/live/hub.h"
#include "control/params/tracking.h"
#include "engine/engine.h"

/* Filter sets that came with a reload, the newest first. A design may still read earlier ones. */
typedef struct sz_held_sets {
    const sz_filter_sets *sets;
    sz_mark since;
    struct sz_held_sets *earlier;
} sz_held_sets;

struct sz_hub {
    sz_engine engine;
    sz_wake unsaved;
    double started_at;

    /* Fixed at the start. It names the zones, and tells which edits need a restart. */
    sz_settings first_config;

    /* Held through a change, a status or a copy for saving. A mute never waits for it. */
    pthread_mutex_t lock;
    sz_settings settings, draft;
    sz_mark mark;
    cJSON *config_values; /* the live keys, as the config last gave them */
    cJSON *presets;
    uint64_t settings_revision;
    uint64_t saved_revision, tried_revision; /* of the last whole save, and of the last attempt */
    sz_error state_error, presets_error, reload_error;
    uint64_t reloads;
    sz_held_sets *held;
    char restart_key[128];
    sz_tracking tracking;
    sz_track_state logged[SZ_MAX_ZONES];
    double save_poses_at;
    struct {
        uint64_t packets, refused;
        sz_error problem, other_ids; /* the last of each */
        double problem_at;
    } tracker;

    /* Held only to hand the player a mix, and taken after `lock`. */
    pthread_mutex_t mix_lock;
    sz_mix mix;
    uint64_t mix_revision;
    int early_mutes[SZ_MAX_INPUTS + 1]; /* how many are under way, for each bit of sz_mutes */
};

/* Brings the settings to JACK's rate. The caller holds the lock. */
void sz_hub_follow_rate(sz_hub *hub);

/* Takes the poses among the messages, and refuses the last that it could not follow. The caller
 * holds the lock. */
sz_status sz_hub_take_poses(sz_hub *hub, const cJSON *messages, double time, const char **refused,
                            sz_error *error);
