/* Transfer functions from loudspeakers to receivers, by whichever model the room names.
 * A delay of t seconds is exp(-j 2 pi f t), and a point source gives exp(-jkr) / (4 pi r). */
#pragma once

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>

#include "dsp/base/error.h"
#include "dsp/base/job.h"
#include "dsp/room/wave.h"
#include "dsp/scene/scene.h"

typedef enum {
    SZ_BRIGHT,
    SZ_DARK
} sz_role;

/* The name in a row of the table of models, or NULL past its end. */
const char *sz_room_model_name(int index);

/* Quick checks, which allocate nothing: the room itself, all of a scene's zones, and one zone. */
sz_status sz_room_check(const sz_room_settings *settings, const sz_array *array, sz_error *error);
sz_status sz_room_check_zones(const sz_scene *scene, sz_error *error);
sz_status sz_room_check_region(const sz_room_settings *settings, const sz_region *region,
                               sz_error *error);

/* Fills in a checked zone's control points, or a head's left and right ear, and returns how many.
 */
int sz_room_receivers(const sz_room_settings *settings, const sz_region *region, sz_role role,
                      sz_receiver receivers[SZ_MAX_POINTS]);

/* How many samples a response lasts beyond its direct sound; 0 in free field. */
int sz_room_length(const sz_room_settings *settings, double rate);

/* After how many of those it has died away by about 40 dB, where that is known. */
int sz_room_decay(const sz_room_settings *settings, double rate);

/* True when the transfer function to any point is that of a point source, which callers may then
 * step from bin to bin themselves. For a scene, no zone is a head either. */
bool sz_room_is_free_field(const sz_room_settings *settings);
bool sz_scene_is_free_field(const sz_scene *scene);

bool sz_room_is_measured(const sz_room_settings *settings);

/* True when a measured room's responses at a zone are estimated from the microphones round it. A
 * head's always are, unless it lists the microphones in its ears. */
bool sz_room_interpolates(const sz_room_settings *settings, const sz_region *region);

/* True when the room has reflections, and can give a zone its direct sound apart from them. */
bool sz_room_has_parts(const sz_room_settings *settings, const sz_region *region);

/* The frequency above which nothing is known, and every transfer function is 0. */
double sz_room_bandwidth(const sz_room_settings *settings, double rate);

/* The nearest point that is not beyond the walls, if the model has any. */
sz_point sz_room_confine(const sz_room_settings *settings, sz_point point);

/* A model made ready for one array. It copies its arguments, and any threads may share it. */
typedef struct sz_room sz_room;

/* `band` is the design band in Hz, over which measured responses are normalised. */
sz_status sz_room_new(const sz_room_settings *settings, const sz_array *array, double rate,
                      const double band[2], sz_room **room, sz_error *error);

/* The room that all of a scene's programmes share. Measured responses are normalised over the span
 * of all their bands, so that they have one scale. */
sz_status sz_scene_room(const sz_scene *scene, sz_room **room, sz_error *error);
void sz_room_free(sz_room *room);

int sz_room_speakers(const sz_room *room);

/* Bytes of scratch memory, from sz_alloc, that one thread needs for sz_room_spectrum. It serves one
 * room, which is quickest when asked for all of a receiver's loudspeakers in a row. */
size_t sz_room_work_bytes(const sz_room *room, int fft_size);
size_t sz_room_model_work_bytes(const sz_room_settings *settings, int fft_size);

/* A room keeps tables for the heads and the interpolated places that it is asked for. This is about
 * the most for one zone on one grid. */
size_t sz_room_kept_bytes(const sz_room_settings *settings, const sz_region *region, int speakers,
                          double rate, int bins, double step_hz);

/* Drops tables that have fallen out of use. No other thread may be using the room. */
void sz_room_trim(sz_room *room);

/* One transfer function at k * rate / fft_size for k below bins, which is at most
 * fft_size / 2 + 1. The size is a power of two. False means out of memory. */
bool sz_room_spectrum(const sz_room *room, const sz_receiver *receiver, int speaker, int fft_size,
                      int bins, void *work, double *re, double *im);

/* The same for one wave in free field, and false likewise. */
bool sz_room_arrival_spectrum(const sz_room *room, const sz_receiver *receiver, sz_arrival arrival,
                              int fft_size, int bins, double *re, double *im);

/* The transfer function from each loudspeaker at any one frequency. */
void sz_room_at(const sz_room *room, const sz_receiver *receiver, double hz, double complex *h);

/* The variance of a measured transfer function, on its scale; 0 where none is known. */
double sz_room_variance(const sz_room *room, const sz_receiver *receiver, int speaker, double hz);

enum {
    SZ_DIFFUSE_RECEIVERS = 32 /* at most */
};

/* Where sz_room_has_parts: receivers of the reverberant sound round a place, and their count. */
int sz_room_diffuse_receivers(const sz_room *room, sz_point centre,
                              sz_receiver receivers[SZ_DIFFUSE_RECEIVERS]);

/* The reverberant energy that a receiver's transfer functions leave out, over the mean energy at
 * those: what interpolation cannot know, or all of it for the direct sound. NAN when out of memory.
 */
double sz_room_unknown_share(const sz_room *room, const sz_receiver *receiver, double hz);

/* The impulse responses from every loudspeaker to `count` receivers, at the room's rate and on the
 * scale of its transfer functions, with the positions where they are known. They start when the
 * loudspeaker does, and hold `length` samples, or the whole response if that is 0. The caller
 * frees them. `job` may be NULL. */
sz_status sz_room_responses(const sz_room *room, const sz_receiver *receivers, int count,
                            int length, const sz_job *job, sz_responses **responses,
                            sz_error *error);
