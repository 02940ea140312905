/* Point sources in free field. */
#include <string.h>

#include "dsp/base/wide.h"
#include "dsp/room/model.h"

enum {
    LANES = 16
};

static sz_arrival direct_sound(const sz_room *room, const sz_receiver *receiver, int speaker)
{
    return sz_point_arrival(room->array.position[speaker], sz_receiver_centre(receiver),
                            room->settings.speed_of_sound);
}

static double complex point_at(const sz_room *room, const sz_receiver *receiver, int speaker,
                               double hz)
{
    return sz_arrival_at(direct_sound(room, receiver, speaker), receiver,
                         room->settings.speed_of_sound, hz);
}

bool sz_add_direct_sound(const sz_room *room, const sz_receiver *receiver, int speaker,
                         int fft_size, int bins, double *re, double *im)
{
    return sz_arrival_add(direct_sound(room, receiver, speaker), receiver,
                          room->settings.speed_of_sound, room->rate / fft_size, bins, room->cache,
                          re, im);
}

/* Each block of bins is the first block times one phasor. */
SZ_INLINE void fill_phasors(double gain, double angle, int bins, double *restrict re,
                            double *restrict im)
{
    const double complex bin_step = cexp(I * angle), block_step = cexp(I * angle * LANES);
    double first_re[LANES], first_im[LANES];
    double complex phasor = gain;
    for (int lane = 0; lane < LANES; lane++, phasor *= bin_step) {
        first_re[lane] = creal(phasor);
        first_im[lane] = cimag(phasor);
    }
    ptrdiff_t k = 0;
    for (phasor = 1; k + LANES <= bins; k += LANES, phasor *= block_step)
        for (ptrdiff_t lane = 0; lane < LANES; lane++) {
            re[k + lane] = first_re[lane] * creal(phasor) - first_im[lane] * cimag(phasor);
            im[k + lane] = first_re[lane] * cimag(phasor) + first_im[lane] * creal(phasor);
        }
    for (phasor *= gain; k < bins; k++, phasor *= bin_step) {
        re[k] = creal(phasor);
        im[k] = cimag(phasor);
    }
}

SZ_WIDE void fill_phasors_wide(double gain, double angle, int bins, double *restrict re,
                               double *restrict im)
{
    fill_phasors(gain, angle, bins, re, im);
}

static bool point_spectrum(const sz_room *room, const sz_receiver *receiver, int speaker,
                           int fft_size, int bins, void *work, double *re, double *im)
{
    (void)work;
    if (sz_is_ear(receiver)) {
        memset(re, 0, bins * sizeof *re);
        memset(im, 0, bins * sizeof *im);
        return sz_add_direct_sound(room, receiver, speaker, fft_size, bins, re, im);
    }
    const double r = sz_path_length(room->array.position[speaker], receiver->position);
    const double angle = -2 * M_PI * room->rate / fft_size * r / room->settings.speed_of_sound;
    if (sz_runs_wide())
        fill_phasors_wide(1 / (4 * M_PI * r), angle, bins, re, im);
    else
        fill_phasors(1 / (4 * M_PI * r), angle, bins, re, im);
    return true;
}

const sz_room_model sz_point_model = {.name = "point", .spectrum = point_spectrum, .at = point_at};
