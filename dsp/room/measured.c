/* Measured impulse responses. They stay at the file's rate and in its units, and each is resampled
 * and scaled when its spectrum is asked for, so a room holds no second copy of them. */
#include <stdlib.h>
#include <string.h>

#include "dsp/base/fft.h"
#include "dsp/room/model.h"
#include "dsp/room/resample.h"

typedef struct {
    double scale;
} measured_state;

static double scale_of(const sz_room *room)
{
    return ((const measured_state *)room->state)->scale;
}

static sz_status measured_check(const sz_room_settings *settings, const sz_array *array,
                                sz_error *error)
{
    if (!settings->responses && settings->responses_path[0])
        return sz_refuse(error, "room.responses is read only at the start, and only when "
                                "room.model is \"measured\" then");
    if (!settings->responses)
        return sz_refuse(error, "room model \"measured\" needs room.responses: a SOFA file, a MAT "
                                "file or a folder of WAV files");
    if (settings->responses->speakers != array->count)
        return sz_refuse(error, "%s holds the responses of %d loudspeakers, but the array has %d",
                         settings->responses_path, settings->responses->speakers, array->count);
    return SZ_OK;
}

static int measured_length(const sz_room_settings *settings, double rate)
{
    const sz_responses *responses = settings->responses;
    return responses ? (int)fmin(ceil(responses->length * rate / responses->rate), 1 << 26) : 0;
}

static sz_status measured_prepare(sz_room *room, sz_error *error)
{
    const sz_room_settings *settings = &room->settings;
    const double low = room->band[0];
    const double high = fmin(room->band[1], sz_room_bandwidth(settings, room->rate));
    if (low >= high)
        return sz_refuse(error,
                         "%s: its rate of %g Hz holds nothing of a band that starts at %g Hz",
                         settings->responses_path, settings->responses->rate, low);
    measured_state *state = room->state = malloc(sizeof *state);
    double power = 0;
    if (!state ||
        (settings->normalise && !sz_responses_band_power(settings->responses, low, high, &power)))
        return sz_out_of_memory(error);
    if (settings->normalise && !(power > 0))
        return sz_refuse(error, "%s: the responses are silent from %g to %g Hz",
                         settings->responses_path, low, high);
    state->scale = settings->normalise ? 1 / (4 * M_PI * sqrt(power)) : 1;
    return SZ_OK;
}

static size_t ring_bytes(int fft_size)
{
    return (size_t)sz_max(fft_size, 16) * sizeof(float);
}

static size_t measured_work_bytes(int fft_size)
{
    return ring_bytes(fft_size) + (size_t)(fft_size / 2 + 1) * sizeof(float complex);
}

static bool measured_spectrum(const sz_room *room, const sz_receiver *receiver, int speaker,
                              int fft_size, int bins, void *work, double *re, double *im)
{
    const sz_responses *responses = room->settings.responses;
    const float *samples = sz_response(responses, receiver->microphone, speaker);
    float *ring = memset(work, 0, ring_bytes(fft_size));
    float complex *spectrum = (float complex *)((char *)work + ring_bytes(fft_size));
    double late_s = 0;
    if (responses->rate == room->rate) {
        memcpy(ring, samples, sz_min(responses->length, fft_size) * sizeof *ring);
        for (int n = fft_size; n < responses->length; n++)
            ring[n & (fft_size - 1)] += samples[n];
    } else if (!sz_resample_response(samples, responses->length, responses->rate, room->rate, ring,
                                     fft_size, &late_s)) {
        return false;
    }
    if (!sz_fftf(fft_size, ring, spectrum))
        return false;

    const int known = (int)fmin(responses->rate / room->rate * fft_size / 2 + 1, bins);
    const double complex step = cexp(2 * M_PI * I * late_s * room->rate / fft_size);
    double complex gain = scale_of(room);
    for (int k = 0; k < known; k++) {
        re[k] = creal(gain) * crealf(spectrum[k]) - cimag(gain) * cimagf(spectrum[k]);
        im[k] = creal(gain) * cimagf(spectrum[k]) + cimag(gain) * crealf(spectrum[k]);
        if (late_s > 0)
            gain *= step;
    }
    memset(re + known, 0, (bins - known) * sizeof *re);
    memset(im + known, 0, (bins - known) * sizeof *im);
    return true;
}

static double complex measured_at(const sz_room *room, const sz_receiver *receiver, int speaker,
                                  double hz)
{
    enum {
        BLOCK = 64
    };
    const sz_responses *responses = room->settings.responses;
    if (hz > responses->rate / 2)
        return 0;
    const float *samples = sz_response(responses, receiver->microphone, speaker);
    const double angle = -2 * M_PI * hz / responses->rate;
    const double complex sample_step = cexp(I * angle), block_step = cexp(I * angle * BLOCK);
    double complex within[BLOCK] = {1}, start = scale_of(room), sum = 0;
    for (int n = 1; n < BLOCK; n++)
        within[n] = within[n - 1] * sample_step;
    for (int first = 0; first < responses->length; first += BLOCK, start *= block_step) {
        double complex part = 0;
        for (int n = 0; n < sz_min(BLOCK, responses->length - first); n++)
            part += samples[first + n] * within[n];
        sum += start * part;
    }
    return sum;
}

static double measured_variance(const sz_room *room, const sz_receiver *receiver, int speaker,
                                double hz)
{
    const sz_responses *responses = room->settings.responses;
    if (!responses->variance || hz > responses->rate / 2)
        return 0;
    const int last = responses->variance_bins - 1;
    const float *variance = sz_response_variance(responses, receiver->microphone, speaker);
    const double position = hz / (responses->rate / 2) * last;
    const int below = (int)position, above = sz_min(below + 1, last);
    return pow(scale_of(room), 2) *
           (variance[below] + (position - below) * (variance[above] - variance[below]));
}

const sz_room_model sz_measured_model = {.name = "measured",
                                         .check = measured_check,
                                         .length = measured_length,
                                         .prepare = measured_prepare,
                                         .release = free,
                                         .work_bytes = measured_work_bytes,
                                         .spectrum = measured_spectrum,
                                         .at = measured_at,
                                         .variance = measured_variance};
