/* Keeps the newest design and gains, and an audio path that plays them in whatever format JACK
 * has. It outlives periods, sample rates and servers. */
#pragma once

#include "dsp/design/designer.h"
#include "engine/gate.h"

/* A design, before trims. */
typedef struct {
    uint64_t serial; /* rises with every design */
    sz_scene scene;
    sz_filters *filters;
    sz_design_report report;
} sz_playing;

typedef struct {
    int period, rate;                    /* 0 with no server */
    bool sounding;                       /* filters are in a path */
    sz_error problem;                    /* why a path could not be made, or empty */
    uint64_t settled_scene, settled_mix; /* the revisions that have faded in */
    int latency;                         /* frames, with the modelling delay */
    const char *kernel;                  /* NULL with no path */
    bool memory_locked;
    sz_meters meters; /* the counts run on from path to path */
} sz_player_state;

typedef struct sz_player sz_player;

/* `news` is raised whenever a fade has ended. NULL when out of memory. */
sz_player *sz_player_new(sz_wake news);
void sz_player_free(sz_player *player);

/* Call it before anything else. The timeline outlives the player. */
void sz_player_keep_timeline(sz_player *player, sz_timeline *timeline);

sz_gate *sz_player_gate(sz_player *player);

/* --- These may take as long as it takes to prepare a bank. --- */

/* A period of 0 means that there is no server. Filters for another rate are never played.
 * The sound plays on across a new period if the server is `paused` for this call, or if the path
 * that plays can serve it too. Otherwise it fades out and in. */
void sz_player_set_format(sz_player *player, int period, int rate, bool paused);

/* Takes *filters, and leaves earlier ones or NULL in their place for the caller to reuse. After a
 * failure the old design plays on. `quick` filters are sz_designer_follow's. */
sz_status sz_player_set_design(sz_player *player, const sz_scene *scene, sz_filters **filters,
                               const sz_design_report *report, bool quick, uint64_t revision,
                               sz_error *error);

/* Plays the same filters with the trims of `scene`. False, with nothing done, if the scene differs
 * in more than its trims. */
bool sz_player_retrim(sz_player *player, const sz_scene *scene, uint64_t revision);

/* --- These wait for no bank and no path. --- */

/* Fades to silence for good, and returns when that has been played or audio has stalled. */
void sz_player_fade_out(sz_player *player);

/* Brings the caller's copy, zeroed at first, up to date, and tells whether it changed. While a bank
 * or a path is being made, it leaves that to a later call. */
bool sz_player_copy_design(sz_player *player, sz_playing *copy);

void sz_player_set_mix(sz_player *player, const sz_mix *mix, uint64_t revision);
void sz_player_read(sz_player *player, sz_player_state *state);
/* See sz_path_move_delay. 0 with no path. */
double sz_player_move_delay(sz_player *player, double gap_s);
void sz_player_report(sz_player *player, sz_design_report *report);
