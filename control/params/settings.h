/* Everything that a user can set, as one plain value. It is large: keep it off small stacks. */
#pragma once

#include <stdint.h>

#include "control/params/osc_settings.h"
#include "control/params/tracker_settings.h"
#include "control/params/web_settings.h"
#include "dsp/base/error.h"
#include "dsp/scene/scene.h"
#include "engine/audio/mix.h"
#include "engine/patch_settings.h"

/* The floor area onto which /zone/<name>/pad maps its two values. */
typedef struct {
    double x[2], y[2];
    bool swap, invert_x, invert_y;
} sz_pad_settings;

enum {
    SZ_MAX_SECTIONS = 24
};

/* A bit for each row of the parameter table, in a word for each section and zone or programme. */
typedef struct {
    uint64_t bits[SZ_MAX_SECTIONS * SZ_MAX_ZONES];
} sz_key_set;

/* A programme's zones as the user named them, which may be before the zones are there. */
typedef struct {
    int count;
    char names[SZ_MAX_ZONES][SZ_NAME_SIZE];
} sz_zone_names;

/* The paths are as they were given. */
typedef struct {
    int count;
    struct {
        char name[SZ_NAME_SIZE], path[SZ_PATH_SIZE];
    } set[SZ_MAX_FILTER_SETS];
} sz_filter_folders;

typedef struct {
    sz_scene scene;
    bool programmes_listed; /* or else each zone has a programme of its own name */
    sz_zone_names programme_zones[SZ_MAX_INPUTS];
    sz_design_settings design; /* shared by the programmes */
    sz_tolerance tolerance;    /* shared by the zones */
    sz_key_set own;            /* the keys that override a shared one */
    sz_key_set given;          /* by the config or --set */
    sz_filter_folders filter_folders;
    sz_mix mix;
    sz_patch_settings patch;
    sz_osc_settings osc;
    sz_pad_settings pad;
    sz_web_settings web;
    sz_tracker_settings tracker;
    sz_zone_tracking tracking[SZ_MAX_ZONES];
    char state_path[SZ_PATH_SIZE];
    char record_folder[SZ_PATH_SIZE];
    char folder[SZ_PATH_SIZE]; /* where relative paths start */
} sz_settings;

/* Every default, with no array and no zones. */
sz_status sz_settings_init(sz_settings *settings, sz_error *error);

/* The zone's index, or -1. */
int sz_settings_find_zone(const sz_settings *settings, const char *name);

/* The programme's index, or -1. */
int sz_settings_find_programme(const sz_settings *settings, const char *name);

/* The programme that is for this zone and no other, or -1. */
int sz_settings_own_programme(const sz_settings *settings, int zone);

/* In a measured room whose temperature is known, puts the air at that temperature, unless the
 * config gave the air's. */
void sz_settings_assume_measured_air(sz_settings *settings);

/* What no single key can tell: the scene as a whole, the output map and the memory budget.
 * Measured responses must have been loaded. Takes microseconds. */
sz_status sz_settings_check(const sz_settings *settings, sz_error *error);

/* A path as a user gave it, made to start at the config's folder. An empty one stays empty. */
sz_status sz_settings_path(const sz_settings *settings, const char *given, char path[SZ_PATH_SIZE],
                           sz_error *error);

/* An upper estimate of the memory that designing and playing the scene takes. */
size_t sz_settings_bytes(const sz_settings *settings);
