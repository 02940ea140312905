#include "dsp/design/zones/image.h"

#include "dsp/base/complex.h"
#include "dsp/design/room/table.h"

/* Above these, hearing no longer follows the phase between the ears. */
static const double fade_from_hz = 1500, fade_to_hz = 2000;

double sz_image_weight(const sz_problem *problem, const sz_problem_zone *zone)
{
    const bool heard = problem->channels == SZ_STEREO && zone->role == SZ_BRIGHT &&
                       zone->zone->region.shape == SZ_SHAPE_HEAD && zone->count == 2;
    return heard ? problem->settings->stereo_image * problem->dark / problem->bright_zones : 0;
}

sz_bins sz_image_bins(sz_bins bins, sz_bin_grid grid)
{
    const int end = ((int)(fade_to_hz / grid.step_hz) / SZ_TILE + 1) * SZ_TILE;
    return (sz_bins){bins.first, sz_max(bins.first, sz_min(bins.end, end))};
}

static double complex value_at(const float *tile, int source, int k)
{
    return sz_complex(tile[2 * SZ_TILE * source + k], tile[2 * SZ_TILE * source + SZ_TILE + k]);
}

void sz_image_rows(float *left, const float *right, int speakers, int target, int first_bin,
                   sz_bin_grid grid)
{
    for (int k = 0; k < SZ_TILE; k++) {
        const double complex d_left = value_at(left, target, k),
                             d_right = value_at(right, target, k);
        const double faded =
            ((first_bin + k) * grid.step_hz - fade_from_hz) / (fade_to_hz - fade_from_hz);
        const double scale = pow(1 - fmin(fmax(faded, 0), 1), 2) /
                             sqrt(sz_energy(d_left) + sz_energy(d_right) + 1e-30);
        for (int l = 0; l < speakers; l++) {
            const double complex wrong = sz_product(d_right, value_at(left, l, k)) -
                                         sz_product(d_left, value_at(right, l, k));
            left[2 * SZ_TILE * l + k] = (float)(scale * creal(wrong));
            left[2 * SZ_TILE * l + SZ_TILE + k] = (float)(scale * cimag(wrong));
        }
    }
}
