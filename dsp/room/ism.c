/* A rectangular room by the image-source method. */
#include <stdlib.h>

#include "dsp/room/box.h"
#include "dsp/room/images.h"
#include "dsp/room/model.h"

static sz_status ism_check(const sz_room_settings *settings, const sz_array *array, sz_error *error)
{
    const sz_status status = sz_box_check(settings, array, error);
    if (status == SZ_OK && sz_images_seconds(settings) > SZ_MAX_RESPONSE_S)
        return sz_refuse(error,
                         "with room.order %d this room's responses last %.1f s, above the limit of "
                         "%g s: lower the order",
                         settings->order, sz_images_seconds(settings), SZ_MAX_RESPONSE_S);
    return status;
}

static int ism_length(const sz_room_settings *settings, double rate)
{
    return (int)ceil(sz_images_seconds(settings) * rate);
}

static sz_status ism_prepare(sz_room *room, sz_error *error)
{
    room->state = sz_images_new(&room->settings);
    return room->state ? SZ_OK : sz_out_of_memory(error);
}

static size_t ism_work_bytes(const sz_room_settings *settings, int fft_size)
{
    (void)settings;
    return sz_images_work_bytes(fft_size);
}

static bool ism_spectrum(const sz_room *room, const sz_receiver *receiver, int speaker,
                         int fft_size, int bins, void *work, double *re, double *im)
{
    if (receiver->part == SZ_DIRECT_SOUND)
        return sz_point_model.spectrum(room, receiver, speaker, fft_size, bins, work, re, im);
    return sz_images_spectrum(room->state, room->cache, room->array.position[speaker], receiver,
                              room->rate, fft_size, bins, work, re, im) &&
           (!sz_is_ear(receiver) ||
            sz_add_direct_sound(room, receiver, speaker, fft_size, bins, re, im));
}

static double complex ism_at(const sz_room *room, const sz_receiver *receiver, int speaker,
                             double hz)
{
    if (receiver->part == SZ_DIRECT_SOUND)
        return sz_point_model.at(room, receiver, speaker, hz);
    return sz_images_at(room->state, room->array.position[speaker], receiver, hz) +
           (sz_is_ear(receiver) ? sz_point_model.at(room, receiver, speaker, hz) : 0);
}

/* Evenly spread through a box round the nearest point of a lattice, so that a small move keeps
 * them. The steps are the inverse powers of the root of x^4 = x + 1. */
static int ism_diffuse_receivers(const sz_room *room, sz_point centre, sz_receiver *receivers)
{
    const double cell = 0.25;
    const sz_point near = {round(centre.x / cell), round(centre.y / cell), round(centre.z / cell)};
    for (int i = 0; i < SZ_DIFFUSE_RECEIVERS; i++) {
        const sz_point spread = {2 * remainder(i * 0.8191725, 1), 2 * remainder(i * 0.6710436, 1),
                                 remainder(i * 0.5497005, 1) / 2};
        receivers[i] =
            sz_receiver_at(sz_box_confine(&room->settings, sz_scaled(sz_add(near, spread), cell)));
        receivers[i].part = SZ_REVERBERANT_SOUND;
    }
    return SZ_DIFFUSE_RECEIVERS;
}

const sz_room_model sz_ism_model = {.name = "ism",
                                    .walled = true,
                                    .check = ism_check,
                                    .length = ism_length,
                                    .prepare = ism_prepare,
                                    .release = free,
                                    .work_bytes = ism_work_bytes,
                                    .spectrum = ism_spectrum,
                                    .at = ism_at,
                                    .diffuse_receivers = ism_diffuse_receivers};
