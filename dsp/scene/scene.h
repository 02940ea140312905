/* Everything that the filters depend on, as a plain value. Scenes are zero-filled before use and
 * copied whole, so memcmp tells whether one has changed. */
#pragma once

#include "dsp/base/error.h"
#include "dsp/scene/design_settings.h"
#include "dsp/scene/filter_sets.h"
#include "dsp/scene/layout.h"
#include "dsp/scene/room_settings.h"

/* Standard deviations of what the design cannot know. It minimises its mean cost over them. */
typedef struct {
    double position;       /* metres, along x and along y */
    double heading;        /* degrees */
    double temperature;    /* kelvin */
    double gain_db, phase; /* of each loudspeaker: decibels and degrees */
} sz_tolerance;

/* A listener or an area. */
typedef struct {
    char name[SZ_NAME_SIZE];
    sz_region region;
    sz_tolerance tolerance; /* complete: the shared one with the zone's own keys on top */
} sz_zone;

typedef enum {
    SZ_MONO,
    SZ_STEREO,   /* two virtual loudspeakers in front of each listener */
    SZ_BINAURAL, /* a channel for each ear */
} sz_channels;

/* Sound for some of the zones, which is kept from all the others. */
typedef struct {
    char name[SZ_NAME_SIZE];
    unsigned zones;            /* a bit for each that should hear it */
    int channels;              /* sz_channels */
    sz_design_settings design; /* complete: the shared settings with its own on top */
} sz_programme;

typedef struct {
    double rate;
    int taps, delay;
    int asked_taps, asked_delay;       /* which filters from files may overrule */
    const sz_filter_sets *filter_sets; /* or NULL; whoever loaded them owns them */
    uint64_t filter_sets_serial;
    sz_array array;
    sz_room_settings room;
    int zone_count, programme_count;
    sz_zone zones[SZ_MAX_ZONES];
    sz_programme programmes[SZ_MAX_INPUTS];
} sz_scene;

static inline bool sz_programme_serves(const sz_programme *programme, int zone)
{
    return programme->zones >> zone & 1;
}

/* One channel of a programme. It has a port, and a filter for each loudspeaker. */
typedef struct {
    int programme, channel; /* 0 is the only one or the left, and 1 the right */
    char name[SZ_NAME_SIZE + 8];
} sz_input;

/* The inputs follow each other in the programmes' order. */
int sz_scene_inputs(const sz_scene *scene);
sz_input sz_scene_input(const sz_scene *scene, int index);

static inline const sz_programme *sz_scene_programme(const sz_scene *scene, int input)
{
    return &scene->programmes[sz_scene_input(scene, input).programme];
}

/* Adds an owner to the scene's responses and filter sets, or takes one off. */
void sz_scene_share(const sz_scene *scene);
void sz_scene_release(const sz_scene *scene);

/* The programme that a zone should hear, or -1 for a quiet zone. */
int sz_scene_programme_of(const sz_scene *scene, int zone);

/* True for a programme that has the name of its only zone, as all have when a config lists none. */
bool sz_scene_is_zones_own(const sz_scene *scene, int programme);

/* Puts `zone "a"` or `programme "film"`, as the user knows it, in front of an error. */
void sz_scene_blame(const sz_scene *scene, int programme, sz_error *error);

/* The span of all the programmes' bands. */
void sz_scene_band(const sz_scene *scene, double band[2]);

/* Both scenes have the same transfer function to any one receiver. */
bool sz_same_room(const sz_scene *a, const sz_scene *b);

/* Both scenes give an input the same filters, before trims. */
bool sz_same_input(const sz_scene *a, const sz_scene *b, int input);
