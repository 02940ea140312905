#include "dsp/room/modes.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/base/memory.h"
#include "dsp/room/box.h"
#include "dsp/room/resonances.h"

/* Higher modes fade out up to this many times the limit. A sudden end would ripple across the
 * whole room; a fade only blurs the source. */
#define FADE_END 1.8

enum {
    MAX_MODES = 200000,
    MAX_INDEX = 1023,
};

typedef struct {
    uint16_t index[3];
    float kappa, damping; /* per metre */
    float norm;           /* makes the squared shape integrate to 1 */
    float fade;
} mode;

struct sz_modes {
    sz_point size, origin;
    double speed_of_sound;
    int highest[3]; /* index along each axis */
    int count, below_limit;
    mode list[]; /* rising */
};

static double wavenumber(double hz, double speed_of_sound)
{
    return 2 * M_PI * hz / speed_of_sound;
}

static double top_kappa(const sz_room_settings *settings)
{
    return wavenumber(FADE_END * settings->modal_limit, settings->speed_of_sound);
}

static int highest_index(const sz_room_settings *settings, int axis)
{
    return (int)(top_kappa(settings) * sz_coordinate(settings->size, axis) / M_PI);
}

/* The eighth of an ellipsoid holds about this share of the indices in its box. */
sz_status sz_modes_check(const sz_room_settings *settings, sz_error *error)
{
    double count = M_PI / 6;
    bool too_long = false;
    for (int axis = 0; axis < 3; axis++) {
        count *= highest_index(settings, axis) + 1;
        too_long |= highest_index(settings, axis) > MAX_INDEX;
    }
    if (count > MAX_MODES || too_long)
        return sz_refuse(error,
                         "room.modal_limit = %g Hz takes more modes in this room than the limit of "
                         "%d, or %d along one side: lower it",
                         settings->modal_limit, MAX_MODES, MAX_INDEX);
    return SZ_OK;
}

static double damping_of(double t60, double speed_of_sound)
{
    return 3 * M_LN10 / (t60 * speed_of_sound);
}

/* What two facing walls give a mode that runs along them. One that crosses between them has twice
 * as much of its energy at the walls, and gets twice this (Morse). */
static double grazing_damping(const sz_room_settings *settings, int axis, double hz)
{
    const sz_absorption *absorption = &settings->absorption;
    double low = 0, high = 0;
    for (int octave = 0; octave < absorption->octaves; octave++) {
        const double weight =
            sz_octave_weight(settings->lowest_octave, absorption->octaves, octave, hz);
        low += weight * absorption->alpha[2 * axis][octave];
        high += weight * absorption->alpha[2 * axis + 1][octave];
    }
    const double kept = fmax((1 - low) * (1 - high), 1e-4);
    return -log(kept) / (16 * sz_coordinate(settings->size, axis));
}

/* A mode that crosses all three ways decays as Eyring's formula says. */
static double damping(const sz_room_settings *settings, const int index[3], double hz)
{
    if (settings->t60 > 0)
        return damping_of(settings->t60, settings->speed_of_sound);
    double sum = 0;
    for (int axis = 0; axis < 3; axis++)
        sum += (index[axis] ? 2 : 1) * grazing_damping(settings, axis, hz);
    return fmax(sum, damping_of(SZ_MAX_RESPONSE_S, settings->speed_of_sound));
}

double sz_modes_seconds(const sz_room_settings *settings)
{
    if (settings->t60 > 0)
        return settings->t60;
    double least = INFINITY;
    for (int octave = 0; octave < settings->absorption.octaves; octave++) {
        const double hz = fmin(settings->lowest_octave * (1 << octave), settings->modal_limit);
        least = fmin(least, damping(settings, (int[3]){0}, hz));
    }
    return damping_of(1, settings->speed_of_sound) / least;
}

static void add_mode(sz_modes *modes, const sz_room_settings *settings, const int index[3])
{
    double squared = 0, norm = 1;
    for (int axis = 0; axis < 3; axis++) {
        squared += pow(M_PI * index[axis] / sz_coordinate(settings->size, axis), 2);
        norm *= (index[axis] ? 2 : 1) / sz_coordinate(settings->size, axis);
    }
    const double kappa = sqrt(squared), hz = kappa * settings->speed_of_sound / (2 * M_PI);
    const double ratio = hz / settings->modal_limit;
    if (ratio >= FADE_END)
        return;
    const double faded = fmax(0, (ratio - SZ_MODES_HOLD) / (FADE_END - SZ_MODES_HOLD));
    modes->below_limit += ratio <= 1;
    modes->list[modes->count++] = (mode){{index[0], index[1], index[2]},
                                         (float)kappa,
                                         (float)damping(settings, index, hz),
                                         (float)norm,
                                         (float)(0.5 + 0.5 * cos(M_PI * faded))};
}

static int by_frequency(const void *a, const void *b)
{
    const mode *first = a, *second = b;
    return (first->kappa > second->kappa) - (first->kappa < second->kappa);
}

sz_modes *sz_modes_new(const sz_room_settings *settings)
{
    const int x = highest_index(settings, 0), y = highest_index(settings, 1);
    const int z = highest_index(settings, 2);
    sz_modes *modes =
        sz_alloc(1, sizeof *modes + (size_t)(x + 1) * (y + 1) * (z + 1) * sizeof modes->list[0]);
    if (!modes)
        return NULL;
    *modes = (sz_modes){.size = settings->size,
                        .origin = settings->origin,
                        .speed_of_sound = settings->speed_of_sound,
                        .highest = {x, y, z}};
    int index[3];
    for (index[0] = 0; index[0] <= x; index[0]++)
        for (index[1] = 0; index[1] <= y; index[1]++)
            for (index[2] = 0; index[2] <= z; index[2]++)
                add_mode(modes, settings, index);
    qsort(modes->list, modes->count, sizeof modes->list[0], by_frequency);
    return modes;
}

/* The cosines along each axis, whose products are the modes' shapes at a point. */
typedef struct {
    float along[3][MAX_INDEX + 1];
} shapes;

static void find_shapes(const sz_modes *modes, sz_point point, shapes *found)
{
    for (int axis = 0; axis < 3; axis++) {
        const double angle = M_PI * sz_coordinate(sz_add(point, modes->origin), axis) /
                             sz_coordinate(modes->size, axis);
        for (int n = 0; n <= modes->highest[axis]; n++)
            found->along[axis][n] = (float)cos(n * angle);
    }
}

static float shape(const shapes *found, const mode *m)
{
    return found->along[0][m->index[0]] * found->along[1][m->index[1]] *
           found->along[2][m->index[2]];
}

void sz_modes_sum(const sz_modes *modes, sz_point source, sz_point receiver, double first_hz,
                  double step_hz, int count, double *re, double *im)
{
    shapes from, to;
    find_shapes(modes, source, &from);
    find_shapes(modes, receiver, &to);
    memset(re, 0, count * sizeof *re);
    memset(im, 0, count * sizeof *im);
    sz_resonances some;
    for (int first = 0; first < modes->count; first += SZ_MAX_RESONANCES) {
        some.count = sz_min(SZ_MAX_RESONANCES, modes->count - first);
        for (int i = 0; i < some.count; i++) {
            const mode *m = &modes->list[first + i];
            some.residue[i] = m->norm * m->fade * shape(&from, m) * shape(&to, m);
            some.kappa[i] = m->kappa;
            some.damping[i] = m->damping;
        }
        sz_resonances_add(&some, wavenumber(first_hz, modes->speed_of_sound),
                          wavenumber(step_hz, modes->speed_of_sound), count, re, im);
    }
}

int sz_modes_count(const sz_modes *modes)
{
    return modes->below_limit;
}

void sz_modes_excited(const sz_modes *modes, sz_point point, double hz, double *values)
{
    shapes found;
    find_shapes(modes, point, &found);
    const double k = wavenumber(hz, modes->speed_of_sound);
    for (int n = 0; n < modes->below_limit; n++) {
        const mode *m = &modes->list[n];
        const double complex damped = k - I * m->damping;
        values[n] = shape(&found, m) * sqrt(m->norm / cabs(m->kappa * m->kappa - damped * damped));
    }
}
