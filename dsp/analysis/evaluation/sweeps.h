/* Figures over a range of frequencies, as papers that work per frequency give them. */
#pragma once

#include "dsp/design/designer.h"

/* `steps` frequencies, evenly spaced in octaves. */
typedef struct {
    double low_hz, high_hz;
    int steps;
} sz_log_range;

/* Means of decibels. */
typedef struct {
    double contrast_db;
    double energy_db; /* the loudspeakers' */
    double effort_db; /* the same over the bright energy */
} sz_range_means;

/* What an input's own weights give at one frequency, and over a range. */
sz_status sz_energies_at(const sz_scene *scene, int input, double hz, sz_bin_energies *energies,
                         sz_error *error);
sz_status sz_means_over(const sz_scene *scene, int input, sz_log_range range, sz_range_means *means,
                        sz_error *error);

/* The greatest energy of the difference between two scenes' weights, over that of the second's. */
sz_status sz_weights_difference(const sz_scene *a, const sz_scene *b, int input, sz_log_range range,
                                double *db, sz_error *error);

/* The energies of the impulse responses that an input's taps give, by Parseval's theorem, on a
 * scale of their own. `fft_size` holds a whole response. */
sz_status sz_broadband_energies(const sz_scene *scene, const sz_filters *filters, int input,
                                int fft_size, sz_bin_energies *sum, sz_error *error);

static inline double sz_contrast_db(sz_bin_energies energies)
{
    return sz_db_from_energy(energies.bright / energies.dark);
}

/* The share of the bright energy that is no multiple of the target. */
double sz_departure_db(sz_bin_energies energies);
