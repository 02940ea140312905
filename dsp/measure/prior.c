#include "dsp/measure/prior.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/base/complex.h"
#include "dsp/base/memory.h"
#include "dsp/base/random.h"
#include "dsp/room/room.h"

enum {
    FFT_SIZE = 4 * (SZ_PRIOR_BINS - 1), /* at four times the top frequency */
    LAST_BINS = SZ_PRIOR_BINS / 4       /* that set the level past the top */
};

/* 1 / r^2 has a heavy tail, and one microphone against a loudspeaker would outweigh all the rest.
 */
static const double LEAST_DISTANCE = 0.3;

typedef struct {
    double re[SZ_PRIOR_BINS], im[SZ_PRIOR_BINS];
} sample;

typedef struct {
    sample *samples;
    atomic_bool failed;
} drawing;

sz_room_settings sz_modal_room(sz_point size, double t60, double speed_of_sound)
{
    sz_room_settings room = {.speed_of_sound = speed_of_sound,
                             .size = size,
                             .has_origin = true,
                             .t60 = t60,
                             .lowest_octave = 125,
                             .modal_limit = 300};
    while (sz_room_model_name(room.model) && strcmp(sz_room_model_name(room.model), "modal") != 0)
        room.model++;
    return room;
}

static sz_point between(sz_random *random, sz_point low, sz_point high)
{
    const double x = sz_random_uniform(random, low.x, high.x);
    const double y = sz_random_uniform(random, low.y, high.y);
    return (sz_point){x, y, sz_random_uniform(random, low.z, high.z)};
}

static void draw_room(void *argument, int index, int worker)
{
    (void)worker;
    drawing *draw = argument;
    sz_random random = {sz_random_bits(&(sz_random){index})};
    const sz_point corner = {0, 0, 0};
    const sz_point size = between(&random, (sz_point){3, 3, 2.5}, (sz_point){10, 10, 3.5});
    const double celsius = sz_random_uniform(&random, 20, 30);
    const sz_room_settings settings =
        sz_modal_room(size, sz_random_uniform(&random, 0.1, 0.7), sz_speed_of_sound(celsius));
    const sz_array array = {
        .kind = SZ_ARRAY_LISTED, .count = 1, .position = {between(&random, corner, size)}};
    sz_receiver probe = sz_receiver_at(array.position[0]);
    while (sz_distance(probe.position, array.position[0]) < LEAST_DISTANCE)
        probe.position = between(&random, corner, size);

    sz_room *room = NULL;
    void *work = NULL;
    if (sz_room_new(&settings, &array, 4 * SZ_PRIOR_TOP_HZ, (double[]){20, SZ_PRIOR_TOP_HZ}, &room,
                    NULL) == SZ_OK)
        work = sz_alloc(sz_room_work_bytes(room, FFT_SIZE), 1);
    if (!work || !sz_room_spectrum(room, &probe, 0, FFT_SIZE, SZ_PRIOR_BINS, work,
                                   draw->samples[index].re, draw->samples[index].im))
        draw->failed = true;
    free(work);
    sz_room_free(room);
}

sz_status sz_prior_draw(int rooms, const sz_job *job, sz_prior *prior, sz_error *error)
{
    drawing draw = {.samples = sz_alloc(rooms, sizeof *draw.samples)};
    if (!draw.samples)
        return sz_out_of_memory(error);
    sz_job_spread(job, rooms, draw_room, &draw);
    *prior = (sz_prior){0};
    for (int k = 0; k < SZ_PRIOR_BINS; k++) {
        for (int i = 0; i < rooms; i++)
            prior->mean[k] += (draw.samples[i].re[k] + I * draw.samples[i].im[k]) / rooms;
        for (int i = 0; i < rooms; i++)
            prior->variance[k] +=
                sz_energy(draw.samples[i].re[k] + I * draw.samples[i].im[k] - prior->mean[k]) /
                (rooms - 1);
    }
    free(draw.samples);
    return draw.failed ? sz_fail(error, "the prior's rooms could not be worked out") : SZ_OK;
}

void sz_prior_at(const sz_prior *prior, double hz, double complex *mean, double *variance)
{
    *mean = *variance = 0;
    if (hz > SZ_PRIOR_TOP_HZ) {
        for (int k = SZ_PRIOR_BINS - LAST_BINS; k < SZ_PRIOR_BINS; k++)
            *variance += (prior->variance[k] + sz_energy(prior->mean[k])) / LAST_BINS;
        return;
    }
    /* A closed room has no finite response at 0 Hz, so the first bin above stands for it. */
    const double place = fmax(hz / SZ_PRIOR_TOP_HZ * (SZ_PRIOR_BINS - 1), 1);
    const int k = sz_min((int)place, SZ_PRIOR_BINS - 2);
    *mean = prior->mean[k] + (place - k) * (prior->mean[k + 1] - prior->mean[k]);
    *variance = prior->variance[k] + (place - k) * (prior->variance[k + 1] - prior->variance[k]);
}
