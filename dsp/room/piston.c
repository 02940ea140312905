/* Circular pistons in free field: a point source times 2 J1(x) / x, where x = ka sin(angle) and
 * the angle is from the loudspeaker's axis. The back mirrors the front. */
#include <stdlib.h>

#include "dsp/base/memory.h"
#include "dsp/room/model.h"

enum {
    STEPS = 256 /* of the table in one unit of x; a line between them is within 5e-7 */
};

static double directivity(double x)
{
    return x < 1e-8 ? 1 : 2 * j1(x) / x;
}

static sz_point axis(const sz_room *room, int speaker)
{
    const sz_point position = room->array.position[speaker];
    if (room->settings.aimed)
        return sz_subtract(room->settings.aim, position);
    if (room->array.kind == SZ_ARRAY_CIRCLE)
        return (sz_point){-position.x, -position.y, 0};
    return (sz_point){0, 1, 0};
}

static double x_per_hz(const sz_room *room, const sz_receiver *receiver, int speaker)
{
    const sz_point facing = axis(room, speaker);
    const sz_point path = sz_subtract(sz_receiver_centre(receiver), room->array.position[speaker]);
    const double lengths = sz_dot(facing, facing) * sz_dot(path, path);
    const double along = sz_dot(facing, path);
    const double sine = lengths > 0 ? sqrt(fmax(0, 1 - along * along / lengths)) : 0;
    return 2 * M_PI / room->settings.speed_of_sound * room->settings.radius * sine;
}

static sz_status piston_prepare(sz_room *room, sz_error *error)
{
    const double most = M_PI * room->rate / room->settings.speed_of_sound * room->settings.radius;
    const int count = (int)(most * STEPS) + 3;
    double *table = room->state = sz_alloc(count, sizeof *table);
    if (!table)
        return sz_out_of_memory(error);
    for (int i = 0; i < count; i++)
        table[i] = directivity((double)i / STEPS);
    return SZ_OK;
}

static bool piston_spectrum(const sz_room *room, const sz_receiver *receiver, int speaker,
                            int fft_size, int bins, void *work, double *re, double *im)
{
    const double *table = room->state;
    const double step = x_per_hz(room, receiver, speaker) * room->rate / fft_size * STEPS;
    if (!sz_point_model.spectrum(room, receiver, speaker, fft_size, bins, work, re, im))
        return false;
    for (int k = 0; k < bins; k++) {
        const int i = (int)(k * step);
        const double gain = table[i] + (k * step - i) * (table[i + 1] - table[i]);
        re[k] *= gain;
        im[k] *= gain;
    }
    return true;
}

static double complex piston_at(const sz_room *room, const sz_receiver *receiver, int speaker,
                                double hz)
{
    return directivity(x_per_hz(room, receiver, speaker) * hz) *
           sz_point_model.at(room, receiver, speaker, hz);
}

const sz_room_model sz_piston_model = {.name = "piston",
                                       .prepare = piston_prepare,
                                       .release = free,
                                       .spectrum = piston_spectrum,
                                       .at = piston_at};
