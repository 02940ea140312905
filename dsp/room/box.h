/* The rectangular room that the image-source and the modal model share. */
#pragma once

#include "dsp/room/room.h"

/* No modelled response lasts longer. */
#define SZ_MAX_RESPONSE_S 10.0

sz_status sz_box_check(const sz_room_settings *settings, const sz_array *array, sz_error *error);

/* `what` names the point in the refusal. */
sz_status sz_box_check_point(const sz_room_settings *settings, sz_point point, const char *what,
                             sz_error *error);

sz_point sz_box_confine(const sz_room_settings *settings, sz_point point);

/* As given, or the same for every wall from T60, by Eyring's formula. */
sz_absorption sz_box_absorption(const sz_room_settings *settings);

/* How much one octave's values count at a frequency: 1 at its centre, falling in a line to 0 at
 * its neighbours'. The first and the last octave hold for everything beyond them. */
double sz_octave_weight(double lowest_hz, int octaves, int octave, double hz);

static inline double sz_coordinate(sz_point point, int axis)
{
    return axis == 0 ? point.x : axis == 1 ? point.y : point.z;
}
