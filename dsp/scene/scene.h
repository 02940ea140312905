/* Everything that the filters depend on, as a plain value. Scenes are zero-filled before use and
 * copied whole, so memcmp tells whether one has changed. */
#pragma once

#include "dsp/base/error.h"
#include "dsp/scene/design_settings.h"
#include "dsp/scene/layout.h"
#include "dsp/scene/room_settings.h"

/* A listener or an area. */
typedef struct {
    char name[SZ_NAME_SIZE];
    sz_region region;
} sz_zone;

/* Sound for some of the zones, which is kept from all the others. */
typedef struct {
    char name[SZ_NAME_SIZE];
    unsigned zones;            /* a bit for each that should hear it */
    sz_design_settings design; /* complete: the shared settings with its own on top */
} sz_programme;

typedef struct {
    double rate;
    int taps, delay;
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

/* Both scenes give a programme the same filters, before trims. */
bool sz_same_programme(const sz_scene *a, const sz_scene *b, int programme);
