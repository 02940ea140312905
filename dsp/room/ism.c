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

static bool ism_spectrum(const sz_room *room, const sz_receiver *receiver, int speaker,
                         int fft_size, int bins, void *work, double *re, double *im)
{
    return sz_images_spectrum(room->state, room->array.position[speaker], receiver->position,
                              room->rate, fft_size, bins, work, re, im);
}

static double complex ism_at(const sz_room *room, const sz_receiver *receiver, int speaker,
                             double hz)
{
    return sz_images_at(room->state, room->array.position[speaker], receiver->position, hz);
}

const sz_room_model sz_ism_model = {.name = "ism",
                                    .walled = true,
                                    .check = ism_check,
                                    .length = ism_length,
                                    .prepare = ism_prepare,
                                    .release = free,
                                    .work_bytes = sz_images_work_bytes,
                                    .spectrum = ism_spectrum,
                                    .at = ism_at};
