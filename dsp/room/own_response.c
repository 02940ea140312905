/* Each microphone's response is brought forward by its travel time. The direct sounds then add up
 * in step and the reflections do not, and a window round the peak takes away most of what is left.
 */
#include "dsp/room/own_response.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/complex.h"
#include "dsp/base/fft.h"
#include "dsp/base/memory.h"

/* Each side of the window, which is flat for half of that. It smooths over about 100 Hz. */
static const double side_s = 0.005;
/* A set's common latency has been taken off, so the peak lies within this of the travel time. */
static const double latest_s = 0.03;

typedef struct {
    int length, early;
    float samples[];
} fitted;

sz_point sz_measured_speaker(const sz_room *room, int speaker)
{
    return room->array.kind == SZ_ARRAY_UNPLACED
               ? room->settings.responses->speaker_position[speaker]
               : room->array.position[speaker];
}

/* The least-squares fit at each frequency, as an impulse response that wraps round. */
static bool align(const sz_room *room, int speaker, int size, float *signal,
                  float complex *spectrum, float complex *sum)
{
    const sz_responses *responses = room->settings.responses;
    const double samples_per_metre =
        sz_recorded_rate(&room->settings) / room->settings.speed_of_sound;
    double energy = 0;
    for (int m = 0; m < responses->microphones; m++) {
        const double r =
            sz_path_length(sz_measured_speaker(room, speaker), responses->microphone_position[m]);
        const int first = (int)fmax(0, fmin(r * samples_per_metre - size / 4.0, responses->length));
        memset(signal, 0, size * sizeof *signal);
        memcpy(signal, sz_response(responses, m, speaker) + first,
               sz_min(size, responses->length - first) * sizeof *signal);
        if (!sz_fftf(size, signal, spectrum))
            return false;
        const double complex turn = sz_delay_phasor(1.0 / size, first - r * samples_per_metre);
        double complex weight = 1 / (4 * M_PI * r);
        energy += sz_energy(weight);
        for (int k = 0; k <= size / 2; k++, weight = sz_product(weight, turn))
            sum[k] += (float complex)sz_product(weight, spectrum[k]);
    }
    for (int k = 0; k <= size / 2; k++)
        sum[k] /= (float)(energy * size);
    return sz_ifftf(size, sum, signal);
}

static void *fit(const void *context, const double key[3], size_t *bytes)
{
    const sz_room *room = context;
    const double rate = room->settings.responses->rate;
    const int side = sz_max((int)(side_s * rate), 8), latest = (int)(latest_s * rate);
    const int size = sz_power_of_two(2 * (latest + side) + 64);
    float *signal = sz_alloc(size, sizeof *signal);
    float complex *spectrum = sz_alloc(size / 2 + 1, sizeof *spectrum);
    float complex *sum = sz_alloc(size / 2 + 1, sizeof *sum);
    *bytes = sizeof(fitted) + sizeof(float) * (2 * side + 1);
    fitted *own = signal && spectrum && sum && align(room, (int)key[0], size, signal, spectrum, sum)
                      ? sz_alloc(*bytes, 1)
                      : NULL;
    if (own) {
        int peak = 0;
        for (int n = -latest / 2; n < latest; n++)
            if (fabsf(signal[n & (size - 1)]) > fabsf(signal[peak & (size - 1)]))
                peak = n;
        *own = (fitted){2 * side + 1, side - peak};
        for (int n = -side; n <= side; n++) {
            const double outward = fmax(2.0 * abs(n) / side - 1, 0);
            own->samples[n + side] =
                (float)(0.5 + 0.5 * cos(M_PI * outward)) * signal[(peak + n) & (size - 1)];
        }
    }
    free(signal);
    free(spectrum);
    free(sum);
    return own;
}

sz_recording sz_own_response(const sz_room *room, int speaker)
{
    const fitted *own = sz_cache_get(room->cache, fit, room, (double[3]){speaker});
    if (!own)
        return (sz_recording){0};
    return (sz_recording){own->samples, own->length, own->early, sz_recorded_scale(room)};
}
