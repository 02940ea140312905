#include "dsp/room/interpolation.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/complex.h"
#include "dsp/base/memory.h"
#include "dsp/base/scratch.h"
#include "dsp/room/kernel.h"
#include "dsp/room/neighbours.h"
#include "dsp/room/own_response.h"

enum {
    MOST = SZ_DIFFUSE_RECEIVERS,
    BLOCK = SZ_ROOM_BLOCK,
    OWN_RESPONSES = -1, /* in place of a microphone */
};

/* Spectra are kept as floats, [block][real, imaginary][BLOCK]. */
static size_t spectrum_floats(int bins)
{
    return (size_t)(bins + BLOCK - 1) / BLOCK * 2 * BLOCK;
}

static size_t place_of(int bin)
{
    return (size_t)bin / BLOCK * 2 * BLOCK + bin % BLOCK;
}

size_t sz_interpolation_kept_bytes(int speakers, int bins, double step_hz)
{
    return sizeof(float) * spectrum_floats(bins) * speakers * (MOST + MOST / 2) +
           4 * sz_neighbours_kept_bytes(bins * step_hz);
}

static sz_arrival direct_sound(const sz_room *room, const sz_receiver *receiver, int speaker)
{
    return sz_point_arrival(sz_measured_speaker(room, speaker), sz_receiver_centre(receiver),
                            room->settings.speed_of_sound);
}

/* The key is a microphone, the transform's size and the bins. The spectra of all loudspeakers
 * follow each other: the reverberant sound there, or their own responses. */
static void *make_spectra(const void *context, const double key[3], size_t *bytes);

static const float *spectra_of(const sz_room *room, int microphone, int fft_size, int bins)
{
    return sz_cache_get(room->cache, make_spectra, room, (double[3]){microphone, fft_size, bins});
}

static void subtract_direct_sound(const sz_room *room, int microphone, int speaker, double step_hz,
                                  int bins, const float *own, float *spectrum)
{
    const sz_receiver there =
        sz_receiver_at(room->settings.responses->microphone_position[microphone]);
    const sz_arrival arrival = direct_sound(room, &there, speaker);
    const double complex turn = sz_delay_phasor(step_hz, arrival.delay_s);
    double complex path = arrival.gain;
    for (int k = 0; k < bins; k++, path = sz_product(path, turn)) {
        const size_t at = place_of(k);
        const double complex direct = sz_product(path, sz_complex(own[at], own[at + BLOCK]));
        spectrum[at] -= (float)creal(direct);
        spectrum[at + BLOCK] -= (float)cimag(direct);
    }
}

static void *make_spectra(const void *context, const double key[3], size_t *bytes)
{
    const sz_room *room = context;
    const int microphone = (int)key[0], fft_size = (int)key[1], bins = (int)key[2];
    const size_t floats = spectrum_floats(bins);
    const float *own = microphone < 0 ? NULL : spectra_of(room, OWN_RESPONSES, fft_size, bins);
    *bytes = sizeof(float) * floats * room->array.count;
    float *spectra = sz_alloc(*bytes, 1);
    double *parts = sz_alloc(2 * (size_t)bins, sizeof *parts);
    void *work = sz_alloc(sz_recorded_work_bytes(fft_size), 1);
    bool ok = spectra && parts && work && (own || microphone < 0);
    for (int l = 0; ok && l < room->array.count; l++) {
        const sz_recording response =
            own ? sz_recording_of(room, microphone, l) : sz_own_response(room, l);
        ok = response.samples &&
             sz_recorded_spectrum(room, response, fft_size, bins, work, parts, parts + bins);
        float *spectrum = spectra + l * floats;
        for (int k = 0; k < bins; k++) {
            spectrum[place_of(k)] = (float)parts[k];
            spectrum[place_of(k) + BLOCK] = (float)parts[bins + k];
        }
        if (own)
            subtract_direct_sound(room, microphone, l, room->rate / fft_size, bins,
                                  own + l * floats, spectrum);
    }
    free(parts);
    free(work);
    if (ok)
        return spectra;
    free(spectra);
    return NULL;
}

/* What one thread remembers of the last receiver, for its other loudspeakers. */
typedef struct {
    sz_receiver receiver;
    int fft_size, bins, count;
    const float *own, *reverberant[MOST];
} last_receiver;

typedef struct {
    last_receiver *last;
    float *weights; /* [MOST], each a spectrum */
} workspace;

/* The start is left to sz_recorded_spectrum, for receivers that are microphones. */
static workspace lay_out(int fft_size, sz_scratch *scratch)
{
    SZ_TAKE(scratch, char, sz_recorded_work_bytes(fft_size));
    workspace w = {.last = SZ_TAKE(scratch, last_receiver, 1)};
    w.weights = SZ_TAKE(scratch, float, MOST *spectrum_floats(fft_size / 2 + 1));
    return w;
}

size_t sz_interpolation_work_bytes(int fft_size)
{
    sz_scratch scratch = {0};
    lay_out(fft_size, &scratch);
    return scratch.used;
}

/* Straight lines between the estimator's frequencies. */
static bool spread_weights(const sz_estimator *estimator, double step_hz, int bins, float *weights)
{
    const double steps_per_bin = step_hz / SZ_WEIGHT_STEP_HZ;
    const int count = (int)((bins - 1) * steps_per_bin) + 2;
    float complex *known = sz_alloc(count, MOST * sizeof *known);
    const bool ok = known && sz_estimator_weights(estimator, 0, count, known, NULL);
    for (int first = 0; ok && first < bins; first += BLOCK) {
        int below[BLOCK];
        float along[BLOCK];
        for (int k = 0; k < BLOCK; k++) {
            const double position = sz_min(first + k, bins - 1) * steps_per_bin;
            below[k] = (int)position * MOST;
            along[k] = (float)(position - (int)position);
        }
        for (int i = 0; i < estimator->near.count; i++) {
            float *block = weights + i * spectrum_floats(bins) + place_of(first);
            for (int k = 0; k < BLOCK; k++) {
                const float complex low = known[below[k] + i], high = known[below[k] + MOST + i];
                const float complex weight = low + along[k] * (high - low);
                block[k] = crealf(weight);
                block[BLOCK + k] = cimagf(weight);
            }
        }
    }
    free(known);
    return ok;
}

static bool turn_to(const sz_room *room, const sz_receiver *receiver, int fft_size, int bins,
                    workspace w)
{
    last_receiver next = {
        *receiver, fft_size, bins, 0, spectra_of(room, OWN_RESPONSES, fft_size, bins), {0}};
    w.last->bins = 0;
    if (!next.own)
        return false;
    if (receiver->part == SZ_WHOLE_SOUND) {
        const sz_estimator estimator = sz_estimator_for(room, receiver);
        for (; next.count < estimator.near.count; next.count++) {
            next.reverberant[next.count] =
                spectra_of(room, estimator.near.microphone[next.count], fft_size, bins);
            if (!next.reverberant[next.count])
                return false;
        }
        if (!spread_weights(&estimator, room->rate / fft_size, bins, w.weights))
            return false;
    }
    *w.last = next;
    return true;
}

bool sz_interpolated_spectrum(const sz_room *room, const sz_receiver *receiver, int speaker,
                              int fft_size, int bins, void *work, double *re, double *im)
{
    const size_t floats = spectrum_floats(bins);
    if (receiver->part == SZ_REVERBERANT_SOUND) {
        const float *spectra = spectra_of(room, receiver->microphone, fft_size, bins);
        for (int k = 0; spectra && k < bins; k++) {
            re[k] = spectra[speaker * floats + place_of(k)];
            im[k] = spectra[speaker * floats + place_of(k) + BLOCK];
        }
        return spectra;
    }
    const workspace w = lay_out(fft_size, &SZ_SCRATCH_IN(work));
    const last_receiver *last = w.last;
    const bool same = last->fft_size == fft_size && last->bins == bins &&
                      sz_same_receiver(&last->receiver, receiver);
    if ((!same && !turn_to(room, receiver, fft_size, bins, w)) ||
        !sz_room_arrival_spectrum(room, receiver, direct_sound(room, receiver, speaker), fft_size,
                                  bins, re, im))
        return false;
    for (int first = 0; first < bins; first += BLOCK) {
        const float *own = last->own + speaker * floats + place_of(first);
        for (int k = first; k < sz_min(first + BLOCK, bins); k++, own++) {
            const double path_re = re[k];
            re[k] = path_re * own[0] - im[k] * own[BLOCK];
            im[k] = path_re * own[BLOCK] + im[k] * own[0];
        }
    }
    const float *weights[MOST], *reverberant[MOST];
    for (int i = 0; i < last->count; i++) {
        weights[i] = w.weights + i * floats;
        reverberant[i] = last->reverberant[i] + speaker * floats;
    }
    sz_room_kernel_best()->sum_products(weights, reverberant, last->count, bins, re, im);
    return true;
}

static double complex direct_at(const sz_room *room, const sz_receiver *receiver, int speaker,
                                double complex own, double hz)
{
    return own * sz_arrival_at(direct_sound(room, receiver, speaker), receiver,
                               room->settings.speed_of_sound, hz);
}

static double complex reverberant_at(const sz_room *room, int microphone, int speaker,
                                     double complex own, double hz)
{
    const sz_receiver there =
        sz_receiver_at(room->settings.responses->microphone_position[microphone]);
    return sz_recorded_at(room, sz_recording_of(room, microphone, speaker), hz) -
           direct_at(room, &there, speaker, own, hz);
}

double complex sz_interpolated_at(const sz_room *room, const sz_receiver *receiver, int speaker,
                                  double hz)
{
    const sz_recording response = sz_own_response(room, speaker);
    if (!response.samples)
        return NAN;
    const double complex own = sz_recorded_at(room, response, hz);
    if (receiver->part == SZ_REVERBERANT_SOUND)
        return reverberant_at(room, receiver->microphone, speaker, own, hz);
    double complex h = direct_at(room, receiver, speaker, own, hz);
    if (receiver->part == SZ_DIRECT_SOUND)
        return h;
    const sz_estimator estimator = sz_estimator_for(room, receiver);
    const double position = hz / SZ_WEIGHT_STEP_HZ, along = position - floor(position);
    float complex weights[2][MOST];
    if (!sz_estimator_weights(&estimator, (int)position, 2, weights[0], NULL))
        return NAN;
    for (int i = 0; i < estimator.near.count; i++)
        h += ((1 - along) * weights[0][i] + along * weights[1][i]) *
             reverberant_at(room, estimator.near.microphone[i], speaker, own, hz);
    return h;
}
