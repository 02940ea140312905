#include "dsp/design/room/grid.h"

#include "dsp/base/bands.h"
#include "dsp/room/room.h"

enum {
    LEAST_SIZE = 2048, /* short filters are cut from a long response, not aliased from it */
    SKIRT = 64,        /* samples either side of a main peak that still belong to it */
};

int sz_array_reach(const sz_array *array, double samples_per_metre)
{
    if (array->kind == SZ_ARRAY_UNPLACED)
        return 0;
    const sz_point centre = sz_array_centre(array);
    double radius = 0;
    for (int l = 0; l < array->count; l++)
        radius = fmax(radius, sz_distance(centre, array->position[l]));
    return (int)ceil(fmin(radius * samples_per_metre, SZ_MAX_TAPS));
}

sz_bin_grid sz_scene_grid(const sz_scene *scene)
{
    /* A peak that falls off one end of the filters must not come round to the other. */
    const int margin = sz_min(scene->delay, scene->taps - scene->delay);
    const int reach = sz_array_reach(&scene->array, scene->rate / scene->room.speed_of_sound);
    const int overhang = sz_max(0, reach + SKIRT - margin);
    int length = sz_room_length(&scene->room, scene->rate);
    /* What is left of a response once it has died away is lost on a listener who is not still. */
    bool still = false;
    for (int zone = 0; zone < scene->zone_count; zone++)
        still |= scene->zones[zone].tolerance.position == 0;
    const int audible = scene->delay + sz_room_decay(&scene->room, scene->rate) - scene->taps;
    if (!still)
        length = sz_min(length, sz_max(scene->taps, audible));
    /* The exact fit counts all that the filters give, of which the ends must not meet. */
    for (int programme = 0; programme < scene->programme_count; programme++)
        if (scene->programmes[programme].design.fit == SZ_FIT_EXACT)
            length = sz_max(length, 2 * reach + 4 * SKIRT);
    const int least = sz_max(LEAST_SIZE, scene->taps + sz_max(length, overhang));
    /* Room models need a power of two. FFTW is as happy with five to seven eighths of one. */
    const int unit = sz_power_of_two(least) / (sz_room_is_free_field(&scene->room) ? 8 : 1);
    const int size = (least + unit - 1) / unit * unit;
    return (sz_bin_grid){size, scene->rate / size};
}

sz_bin_grid sz_coarse_grid(const sz_scene *scene)
{
    const int reach = sz_array_reach(&scene->array, scene->rate / scene->room.speed_of_sound);
    const int size = sz_power_of_two(sz_max(sz_max(256, (int)(scene->rate / 50)), 6 * reach));
    return (sz_bin_grid){size, scene->rate / size};
}

/* Where the gain reaches zero. A fade spans a few bins even where its share of the frequency is
 * less than that, since a sharper edge would ring for longer than the grid. */
static void fade_ends(const double band[2], sz_bin_grid grid, double ends[2])
{
    const double nyquist = grid.step_hz * grid.size / 2, least = 2 * grid.step_hz;
    ends[0] = fmax(0, band[0] - fmax(band[0] * 0.75, least));
    ends[1] = fmin(nyquist, band[1] + fmax(band[1] * 0.26, least));
}

int sz_sample_bin(const double band[2], sz_bin_grid grid, int index, int count)
{
    const double top = fmin(band[1], grid.step_hz * grid.size / 2);
    const sz_band first = sz_third_octave(SZ_MEAN_FIRST_BAND);
    const sz_band last = sz_third_octave(SZ_MEAN_LAST_BAND);
    const bool held = band[0] <= first.nominal_hz && top >= last.nominal_hz;
    const double low = held ? fmax(band[0], first.low_hz) : fmax(band[0], top / 1000);
    const double high = held ? fmin(top, last.high_hz) : top;
    return (int)lround(low * pow(high / low, (index + 0.5) / count) / grid.step_hz);
}

sz_bins sz_band_bins(const double band[2], sz_bin_grid grid)
{
    double ends[2];
    fade_ends(band, grid, ends);
    return (sz_bins){(int)(ends[0] / grid.step_hz), (int)(ends[1] / grid.step_hz + 0.5) + 1};
}

double sz_band_gain(const double band[2], sz_bin_grid grid, double hz)
{
    if (hz >= band[0] && hz <= band[1])
        return 1;
    double ends[2];
    fade_ends(band, grid, ends);
    const int side = hz > band[1];
    const double faded = (hz - band[side]) / (ends[side] - band[side]);
    return faded >= 0 && faded < 1 ? 0.5 + 0.5 * cos(M_PI * faded) : 0;
}
