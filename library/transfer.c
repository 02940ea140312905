/* The transfer functions from the loudspeakers to a zone. */
#include <stdlib.h>

#include "dsp/base/memory.h"
#include "dsp/design/room/table.h"
#include "library/call.h"
#include "library/scene.h"

enum {
    FEW_FREQUENCIES = 32,
    LARGEST_GRID = 1 << 18
};

/* In a room, a whole grid of frequencies costs about as much as a few single ones. Its size is 0 if
 * none has them all as bins. */
static sz_bin_grid grid_with(const sz_scene *scene, const double *hz, size_t frequencies)
{
    if (frequencies <= FEW_FREQUENCIES || !sz_room_length(&scene->room, scene->rate))
        return (sz_bin_grid){0};
    int size = sz_scene_grid(scene).size;
    for (size_t i = 0; i < frequencies; i++)
        while (fabs(remainder(hz[i] * size / scene->rate, 1)) > 1e-9)
            if ((size *= 2) > LARGEST_GRID)
                return (sz_bin_grid){0};
    return (sz_bin_grid){size, scene->rate / size};
}

/* For one receiver. `stride` is from one frequency's values to the next's. */
static bool pick_bins(const sz_room *room, const sz_receiver *receiver, sz_bin_grid grid,
                      const double *hz, size_t frequencies, double complex *transfer, size_t stride)
{
    const size_t length = sz_spectra_stride(grid) + SZ_TILE;
    int bins = 0;
    for (size_t i = 0; i < frequencies; i++)
        bins = sz_max(bins, (int)lround(hz[i] / grid.step_hz) + 1);
    double *re = sz_alloc(2 * length * sizeof *re + sz_room_work_bytes(room, grid.size), 1);
    bool made = re;
    for (int l = 0; made && l < sz_room_speakers(room); l++) {
        double *im = re + length;
        made = sz_room_spectrum(room, receiver, l, grid.size, bins, im + length, re, im);
        for (size_t i = 0; made && i < frequencies; i++) {
            const long bin = lround(hz[i] / grid.step_hz);
            transfer[i * stride + l] = re[bin] + I * im[bin];
        }
    }
    free(re);
    return made;
}

static sz_status tabulate(const sz_settings *settings, const char *name, sz_role role,
                          const double *hz, size_t frequencies, double *transfer, size_t count,
                          sz_error *error)
{
    const sz_scene *scene = &settings->scene;
    const int zone = sz_settings_find_zone(settings, name), speakers = scene->array.count;
    if (zone < 0)
        return sz_refuse(error, "no zone is named \"%.64s\"", name);
    sz_receiver receivers[SZ_MAX_POINTS];
    const int points = sz_room_receivers(&scene->room, &scene->zones[zone].region, role, receivers);
    if (count != frequencies * points * speakers * 2)
        return sz_refuse(error,
                         "the transfer functions take %zu frequencies x %d receivers x %d "
                         "loudspeakers x 2 numbers, not %zu",
                         frequencies, points, speakers, count);
    for (size_t i = 0; i < frequencies; i++)
        if (!(hz[i] >= 0 && hz[i] <= scene->rate / 2))
            return sz_refuse(error, "a frequency must be from 0 to %g Hz, not %g", scene->rate / 2,
                             hz[i]);
    sz_room *room = NULL;
    sz_status status = sz_scene_room(scene, &room, error);
    const sz_bin_grid grid = grid_with(scene, hz, frequencies);
    const size_t stride = (size_t)points * speakers;
    for (int m = 0; !status && m < points; m++) {
        double complex *h = (double complex *)transfer + (size_t)m * speakers;
        if (grid.size && !pick_bins(room, &receivers[m], grid, hz, frequencies, h, stride))
            status = sz_out_of_memory(error);
        for (size_t i = 0; !grid.size && i < frequencies; i++)
            sz_room_at(room, &receivers[m], hz[i], h + i * stride);
    }
    sz_room_free(room);
    return status;
}

soundzone_status soundzone_transfer(soundzone_scene *scene, const char *zone, int dark,
                                    const double *hz, size_t frequencies, double *transfer,
                                    size_t count, soundzone_message message)
{
    sz_call call;
    sz_error *error = sz_call_begin(&call);
    sz_status status = sz_scene_prepare(scene, error);
    if (!status)
        status = tabulate(&scene->ready, zone, dark ? SZ_DARK : SZ_BRIGHT, hz, frequencies,
                          transfer, count, error);
    return sz_call_end(&call, status, message);
}
