/* Rooms for tests. Each call fails the test on a refusal. */
#pragma once

#include "dsp/room/room.h"
#include "tests/support/scenes.h"

/* One loudspeaker at the origin and one zone, with this room group. The caller frees them. */
sz_settings *test_room_settings(const char *room);

sz_room *test_room(const sz_settings *settings);

/* From the first loudspeaker. */
double complex test_room_at(const sz_room *room, sz_receiver receiver, double hz);

/* The largest difference of sz_room_spectrum from sz_room_at, over about 100 of its bins below
 * `up_to_hz`, in dB over the RMS of the transfer function. */
double test_spectrum_error_db(const sz_room *room, sz_receiver receiver, double rate, int fft_size,
                              int bins, double up_to_hz);

static inline sz_receiver test_receiver(double x, double y, double z)
{
    return sz_receiver_at((sz_point){x, y, z});
}
