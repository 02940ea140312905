/* Measured impulse responses: a microphone's own, or an estimate from those round a place. */
#include <stdlib.h>

#include "dsp/room/interpolation.h"
#include "dsp/room/microphones.h"
#include "dsp/room/neighbours.h"
#include "dsp/room/recorded.h"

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
    return responses
               ? (int)fmin(ceil(responses->length * rate / sz_recorded_rate(settings)), 1 << 26)
               : 0;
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
    sz_measured_state *state = room->state = malloc(sizeof *state);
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

static bool is_recorded(const sz_receiver *receiver)
{
    return receiver->microphone >= 0 && receiver->part == SZ_WHOLE_SOUND;
}

static size_t measured_work_bytes(const sz_room_settings *settings, int fft_size)
{
    const bool placed = settings->responses && settings->responses->microphone_position;
    return placed ? sz_interpolation_work_bytes(fft_size) : sz_recorded_work_bytes(fft_size);
}

static bool measured_spectrum(const sz_room *room, const sz_receiver *receiver, int speaker,
                              int fft_size, int bins, void *work, double *re, double *im)
{
    if (!is_recorded(receiver))
        return sz_interpolated_spectrum(room, receiver, speaker, fft_size, bins, work, re, im);
    return sz_recorded_spectrum(room, sz_recording_of(room, receiver->microphone, speaker),
                                fft_size, bins, work, re, im);
}

static double complex measured_at(const sz_room *room, const sz_receiver *receiver, int speaker,
                                  double hz)
{
    if (!is_recorded(receiver))
        return sz_interpolated_at(room, receiver, speaker, hz);
    return sz_recorded_at(room, sz_recording_of(room, receiver->microphone, speaker), hz);
}

static int measured_diffuse_receivers(const sz_room *room, sz_point centre, sz_receiver *receivers)
{
    const sz_responses *responses = room->settings.responses;
    const sz_neighbours near =
        sz_neighbours_of(responses, sz_nearest_microphone(responses, centre));
    for (int i = 0; i < near.count; i++)
        receivers[i] = (sz_receiver){.position = responses->microphone_position[near.microphone[i]],
                                     .microphone = near.microphone[i],
                                     .part = SZ_REVERBERANT_SOUND};
    return near.count;
}

/* An estimate has the variance of the nearest microphone. */
static double measured_variance(const sz_room *room, const sz_receiver *receiver, int speaker,
                                double hz)
{
    const sz_responses *responses = room->settings.responses;
    if (!responses->variance || hz > responses->rate / 2)
        return 0;
    const int last = responses->variance_bins - 1;
    const int microphone = receiver->microphone >= 0
                               ? receiver->microphone
                               : sz_nearest_microphone(responses, receiver->position);
    const float *variance = sz_response_variance(responses, microphone, speaker);
    const double position = hz / (responses->rate / 2) * last;
    const int below = (int)position, above = sz_min(below + 1, last);
    return pow(sz_recorded_scale(room), 2) *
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
                                         .variance = measured_variance,
                                         .diffuse_receivers = measured_diffuse_receivers};
