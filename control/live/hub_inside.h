/* What hub.c, comparison.c, poses.c, queries.c and status.c share. */
#pragma once

#include <pthread.h>

#include "control/live/hub.h"
#include "control/live/presets.h"
#include "control/params/tracking.h"
#include "control/record/record.h"
#include "engine/engine.h"

/* Filter sets that came with a reload, the newest first. A design may still read earlier ones. */
typedef struct sz_held_sets {
    const sz_filter_sets *sets;
    sz_mark since;
    struct sz_held_sets *earlier;
} sz_held_sets;

#define SZ_NO_RECORD "there is no record to put it in: set `record` in the config"

typedef struct sz_comparison sz_comparison;

/* The preset that was last loaded or saved. */
typedef struct {
    char name[SZ_PRESET_NAME_SIZE];
    cJSON *values; /* the live keys as it left them, or NULL for no preset */
} sz_loaded_preset;

struct sz_hub {
    sz_engine engine;
    sz_record *record; /* or NULL */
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
    sz_loaded_preset loaded;
    uint64_t settings_revision;
    uint64_t saved_revision, tried_revision; /* of the last whole save, and of the last attempt */
    sz_error state_error, presets_error, reload_error;
    uint64_t reloads;
    sz_held_sets *held;
    char restart_key[128];
    sz_tracking tracking;
    sz_track_state logged[SZ_MAX_ZONES];
    uint64_t recorded_poses[SZ_MAX_ZONES]; /* the number of the last, or 0 for none in force */
    double save_poses_at;
    struct {
        uint64_t packets, refused;
        sz_error problem, other_ids; /* the last of each */
        double problem_at;
    } tracker;
    sz_comparison *comparison; /* or NULL */
    cJSON *blind_status;       /* from before a blind one */
    bool silenced;             /* for a switch of the comparison's */
    sz_mark switch_mark;
    double switch_ends_at; /* at the earliest */

    /* Written under `lock`, and read without. `blind` lasts until the last switch has ended. */
    atomic_bool blind, switching;
    _Atomic uint64_t mix_after_switch;

    /* Held only to hand the player a mix, and taken after `lock`. */
    pthread_mutex_t mix_lock;
    sz_mix mix;
    uint64_t mix_revision;
    int early_mutes[SZ_MAX_INPUTS + 1]; /* how many are under way, for each bit of sz_mutes */
};

/* Brings the settings to JACK's rate. The caller holds the lock. */
void sz_hub_follow_rate(sz_hub *hub);

void sz_hub_count_mutes(sz_hub *hub, sz_mutes mutes, int step);

/* sz_hub_reached, but for a comparison's switch. */
bool sz_hub_faded_in(sz_hub *hub, sz_mark mark, sz_error *failure);

/* --- The caller of each of these holds the lock. --- */

/* Makes a new revision. */
uint64_t sz_hub_announce(sz_hub *hub);
/* Checks the draft, and makes it the settings. */
sz_status sz_hub_commit(sz_hub *hub, sz_error *error);
void sz_hub_set_mix(sz_hub *hub, const sz_mix *mix, uint64_t revision);

/* The status, with nothing hidden. */
cJSON *sz_hub_true_status(sz_hub *hub);

/* Applies /compare/<verb>. */
sz_status sz_hub_compare(sz_hub *hub, const char *verb, const cJSON *arguments, sz_error *error);
cJSON *sz_hub_describe_comparison(const sz_hub *hub);
void sz_hub_drop_comparison(sz_hub *hub);
/* The settings as they would be with no comparison. */
const sz_settings *sz_hub_settings_before(sz_hub *hub);

/* Whether poses place the zone. */
bool sz_hub_tracks(const sz_hub *hub, int zone);

/* Takes the poses among the messages, and refuses the last that it could not follow. */
sz_status sz_hub_take_poses(sz_hub *hub, const char *sender, const cJSON *messages, double time,
                            const char **refused, sz_error *error);
