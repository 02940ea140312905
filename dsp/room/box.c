#include "dsp/room/box.h"

#include <stdio.h>

sz_point sz_box_confine(const sz_room_settings *settings, sz_point point)
{
    const sz_point origin = settings->origin, far = sz_subtract(settings->size, origin);
    return (sz_point){fmin(fmax(point.x, -origin.x), far.x), fmin(fmax(point.y, -origin.y), far.y),
                      fmin(fmax(point.z, -origin.z), far.z)};
}

static bool inside(const sz_room_settings *settings, sz_point point)
{
    return sz_distance(point, sz_box_confine(settings, point)) < 1e-9;
}

sz_status sz_box_check_point(const sz_room_settings *settings, sz_point point, const char *what,
                             sz_error *error)
{
    if (inside(settings, point))
        return SZ_OK;
    const sz_point near = sz_subtract((sz_point){0}, settings->origin);
    const sz_point far = sz_add(near, settings->size);
    return sz_refuse(error,
                     "%s at (%g, %g, %g) is outside the room: by room.size and room.origin, x runs "
                     "from %g to %g, y from %g to %g and z from %g to %g",
                     what, point.x, point.y, point.z, near.x, far.x, near.y, far.y, near.z, far.z);
}

sz_status sz_box_check(const sz_room_settings *settings, const sz_array *array, sz_error *error)
{
    const char *model = sz_room_model_name(settings->model);
    if (settings->size.x <= 0 || settings->size.y <= 0 || settings->size.z <= 0)
        return sz_refuse(error, "room model \"%s\" needs room.size = (x, y, z), in metres", model);
    if (!settings->has_origin)
        return sz_refuse(error,
                         "room model \"%s\" needs room.origin = (x, y, z): where the array's "
                         "origin stands, from the room's corner",
                         model);
    if (settings->t60 <= 0 && settings->absorption.octaves == 0)
        return sz_refuse(error, "room model \"%s\" needs room.t60 or room.absorption", model);
    for (int speaker = 0; speaker < array->count; speaker++)
        if (!inside(settings, array->position[speaker])) {
            char what[32];
            snprintf(what, sizeof what, "loudspeaker %d", speaker + 1);
            return sz_box_check_point(settings, array->position[speaker], what, error);
        }
    return SZ_OK;
}

sz_absorption sz_box_absorption(const sz_room_settings *settings)
{
    if (settings->t60 <= 0)
        return settings->absorption;
    const sz_point size = settings->size;
    const double volume = size.x * size.y * size.z;
    const double surface = 2 * (size.x * size.y + size.y * size.z + size.z * size.x);
    sz_absorption absorption = {.octaves = 1};
    for (int wall = 0; wall < SZ_WALLS; wall++)
        absorption.alpha[wall][0] =
            1 - exp(-24 * M_LN10 * volume / (settings->speed_of_sound * surface * settings->t60));
    return absorption;
}

double sz_octave_weight(double lowest_hz, int octaves, int octave, double hz)
{
    const double ratio = hz / (lowest_hz * (1 << octave));
    const double weight = ratio < 1 ? 2 * ratio - 1 : 2 - ratio;
    if (octave == (ratio < 1 ? 0 : octaves - 1))
        return 1;
    return weight > 0 ? weight : 0;
}
