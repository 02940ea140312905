/* Transfer functions from loudspeakers to points, by whichever model the room names.
 * A delay of t seconds is exp(-j 2 pi f t), and a point source gives exp(-jkr) / (4 pi r). */
#pragma once

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>

#include "dsp/base/error.h"
#include "dsp/base/job.h"
#include "dsp/scene/scene.h"

/* Nearer than this, a point counts as this far from a loudspeaker, so that gains stay finite. */
#define SZ_MIN_DISTANCE 0.01

static inline double sz_path_length(sz_point source, sz_point receiver)
{
    return fmax(sz_distance(source, receiver), SZ_MIN_DISTANCE);
}

/* A place where the pressure is wanted. Measured rooms use the microphone, others the position. */
typedef struct {
    sz_point position;
    int microphone; /* from 0, or -1 */
} sz_receiver;

static inline sz_receiver sz_receiver_at(sz_point position)
{
    return (sz_receiver){.position = position, .microphone = -1};
}

/* True when both have the same transfer functions in any room. */
bool sz_same_receiver(const sz_receiver *a, const sz_receiver *b);

typedef enum {
    SZ_BRIGHT,
    SZ_DARK
} sz_role;

/* The name in a row of the table of models, or NULL past its end. */
const char *sz_room_model_name(int index);

/* Quick checks, which allocate nothing: the room itself, and one zone in it. */
sz_status sz_room_check(const sz_room_settings *settings, const sz_array *array, sz_error *error);
sz_status sz_room_check_region(const sz_room_settings *settings, const sz_region *region,
                               sz_error *error);

/* Fills in a checked zone's control points, and returns how many there are. */
int sz_room_receivers(const sz_room_settings *settings, const sz_region *region, sz_role role,
                      sz_receiver receivers[SZ_MAX_POINTS]);

/* How many samples a response lasts beyond its direct sound; 0 in free field. */
int sz_room_length(const sz_room_settings *settings, double rate);

/* True when every transfer function is that of a point source, which callers may then step from
 * bin to bin themselves. */
bool sz_room_is_free_field(const sz_room_settings *settings);

/* True when receivers are microphones, and only measured places can be asked for. */
bool sz_room_is_measured(const sz_room_settings *settings);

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

/* Bytes of scratch memory, from sz_alloc, that one thread needs for sz_room_spectrum. */
size_t sz_room_work_bytes(const sz_room *room, int fft_size);

/* One transfer function at k * rate / fft_size for k below bins, which is at most
 * fft_size / 2 + 1. The size is a power of two. False means out of memory. */
bool sz_room_spectrum(const sz_room *room, const sz_receiver *receiver, int speaker, int fft_size,
                      int bins, void *work, double *re, double *im);

/* The transfer function from each loudspeaker at any one frequency. */
void sz_room_at(const sz_room *room, const sz_receiver *receiver, double hz, double complex *h);

/* The variance of a measured transfer function, on its scale; 0 where none is known. */
double sz_room_variance(const sz_room *room, const sz_receiver *receiver, int speaker, double hz);

/* The impulse responses from every loudspeaker to `count` receivers, at the room's rate and on the
 * scale of its transfer functions, with the positions where they are known. They start when the
 * loudspeaker does, and hold `length` samples, or the whole response if that is 0. The caller
 * frees them. `job` may be NULL. */
sz_status sz_room_responses(const sz_room *room, const sz_receiver *receivers, int count,
                            int length, const sz_job *job, sz_responses **responses,
                            sz_error *error);
