/* Maps of the sound field: one input's level in one band, in dB above a unit target's, which
 * is the scale of sz_band_result.level_db. A map is made coarse first and then refined, so that
 * there is something to show early in a slow room. */
#pragma once

#include <stddef.h>

#include "dsp/analysis/field/floor.h"
#include "dsp/base/bands.h"
#include "dsp/base/error.h"
#include "dsp/base/filters.h"
#include "dsp/base/job.h"

typedef struct {
    int input;
    sz_band band;
    sz_grid grid; /* unused in a measured room */
} sz_field_view;

/* A measured room is known only at its microphones. Its "map" is the level at each of them. */
bool sz_field_is_at_microphones(const sz_scene *scene);

/* Refuses a scene that has nothing to draw: a measured room whose microphones have no positions. */
sz_status sz_field_check(const sz_scene *scene, sz_error *error);

/* What the third-octave band that holds a frequency is called. */
static inline double sz_nominal_hz(double hz)
{
    return sz_third_octave(sz_third_octave_number(hz)).nominal_hz;
}

/* Finds the third-octave band that holds `hz` among those of the programme's design band. */
sz_status sz_field_band(const sz_scene *scene, int input, double hz, sz_band *band,
                        sz_error *error);

typedef struct sz_field sz_field;

/* Up to `cache_bytes` keep the room's transfer functions to the coarser points, which makes the
 * maps of later filters quick. `workers` is that of the job given to sz_field_refine. */
sz_status sz_field_new(const sz_scene *scene, const sz_field_view *view, size_t cache_bytes,
                       int workers, sz_field **field, sz_error *error);
void sz_field_free(sz_field *field);

/* True when the field can go on to map this scene's filters. */
bool sz_field_fits(const sz_field *field, const sz_scene *scene, const sz_field_view *view);

/* Forgets the last map and begins that of these filters, which are not read afterwards. */
sz_status sz_field_start(sz_field *field, const sz_filters *filters, sz_error *error);

/* Works until the map is whole. After SZ_CANCELLED, another call goes on from where it stopped.
 * Every call does some work. */
sz_status sz_field_refine(sz_field *field, const sz_job *job, sz_error *error);

/* How many grid steps lie between the points computed so far: 1 when the map is whole, and 0
 * while there is nothing to show. */
int sz_field_coarseness(const sz_field *field);

/* How many levels a map has: one for each grid point, or for each microphone. */
int sz_field_size(const sz_field *field);

/* The map so far, interpolated between the computed points. The coarseness is not 0. */
void sz_field_levels(const sz_field *field, float *level_db);
