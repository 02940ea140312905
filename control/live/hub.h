/* The live settings of the daemon. Every client changes and reads them here, from any thread. */
#pragma once

#include <cJSON.h>
#include <stdint.h>

#include "control/params/settings.h"
#include "dsp/track/track.h"
#include "engine/player.h"

typedef struct sz_hub sz_hub;

/* Applies an array of {"address": ..., "args": [...]} as one change, or not at all. It takes the
 * addresses of sz_address_apply, /reset, /mark, /preset/... and /compare/.... The record names the
 * `sender`. On a refusal *refused points at the address, within `messages`. It may wait for another
 * change, but its mutes are heard at once. Poses are taken after the rest, each by itself. */
sz_status sz_hub_apply(sz_hub *hub, const char *sender, const cJSON *messages, const char **refused,
                       sz_error *error);

/* The same for messages that arrived at `time`, by sz_now(). */
sz_status sz_hub_apply_from(sz_hub *hub, const char *sender, double time, const cJSON *messages,
                            const char **refused, sz_error *error);

/* A bit for each programme's fader, and above them the master's. */
typedef uint32_t sz_mutes;

/* For messages that must queue before sz_hub_apply: silences what they mute, and waits for nothing.
 * No change undoes that until sz_hub_end_mutes, after which the settings alone decide. */
sz_mutes sz_hub_begin_mutes(sz_hub *hub, const cJSON *messages);
void sz_hub_end_mutes(sz_hub *hub, sz_mutes mutes);

/* Rises with every change. */
uint64_t sz_hub_revision(sz_hub *hub);

/* Whether a design is under way or due. */
bool sz_hub_designing(sz_hub *hub);

/* During a blind comparison, what follows tells of the time before it, or nothing. */

/* Copies the settings, and returns their revision. */
uint64_t sz_hub_settings(sz_hub *hub, sz_settings *settings);

/* The object that /status answers with, for the caller to delete. docs/osc.md lists its fields. */
cJSON *sz_hub_status(sz_hub *hub);

/* All zero while there is no JACK server. */
void sz_hub_meters(sz_hub *hub, sz_meters *meters);

/* Brings the caller's copy of the design that is playing, zeroed at first, up to date, and tells
 * whether it changed. The caller frees playing->filters in the end. */
bool sz_hub_playing(sz_hub *hub, sz_playing *playing);

/* --- For the OSC server. --- */

/* Raised at each change, and whenever one may have faded in or been saved. It has one listener. */
sz_wake sz_hub_news(sz_hub *hub);

/* The changes made up to some moment. Unlike a revision, it never waits for a later design. */
typedef struct {
    uint64_t revision, scene, mix, presets;
    uint64_t edit; /* the last revision that was more than a tracked move */
} sz_mark;

sz_mark sz_hub_mark(sz_hub *hub);

/* True once those changes have fully faded in, or their design has failed. `failure`, which may be
 * NULL, gets why it failed, or no text. */
bool sz_hub_reached(sz_hub *hub, sz_mark mark, sz_error *failure);

/* True once writing the presets of that mark has been tried. `failure` is as above. */
bool sz_hub_presets_written(sz_hub *hub, sz_mark mark, sz_error *failure);

/* Notes which streams of poses have stopped. Call it after news, and at the time that it returns.
 */
double sz_hub_wait_for_poses(sz_hub *hub);

/* The same for a comparison's switch, which it ends. */
double sz_hub_wait_for_switch(sz_hub *hub);

/* --- For the tracker. --- */

/* What one packet held. */
typedef struct {
    double time;    /* of its arrival */
    unsigned zones; /* a bit for each that has a sample */
    sz_track_sample samples[SZ_MAX_ZONES];
    const char *other_ids; /* of bodies that no zone has */
    const char *problem;   /* why it was refused, or no text */
} sz_tracker_news;

void sz_hub_track(sz_hub *hub, const sz_tracker_news *news);

/* --- For the program. --- */

/* Starts the engine on checked settings, whose responses and filter sets outlive the hub. `config`
 * is what the config alone gave. `presets` is NULL when there is nowhere to keep them. All are
 * copied. */
sz_status sz_hub_start(const sz_settings *config, const sz_settings *settings, const cJSON *presets,
                       sz_hub **hub, sz_error *error);

/* Fades out and frees. False if some of the record is lost. Accepts NULL. */
bool sz_hub_stop(sz_hub *hub);

/* See sz_engine_stall. */
const char *sz_hub_stall(sz_hub *hub, double design_step_s);

/* Takes the live keys that were edited in the config, and keeps live changes to all others. It
 * logs the outcome, and shows it in the status. With `config` NULL, `why_not` is the outcome. */
void sz_hub_reload(sz_hub *hub, const sz_settings *config, const sz_error *why_not);

/* Raised when there is something new to save. It has one listener. */
sz_wake sz_hub_unsaved(sz_hub *hub);

/* What is to be saved, for the caller to delete; a part that is saved already is NULL. */
typedef struct {
    uint64_t revision;
    cJSON *changes, *presets; /* see control/live/state.h and presets.h */
} sz_unsaved;

sz_unsaved sz_hub_take_unsaved(sz_hub *hub);

/* Reports on writing each part of that revision. An error with no text is a success. */
void sz_hub_note_saved(sz_hub *hub, uint64_t revision, const sz_error *state_error,
                       const sz_error *presets_error);
