/* The spectra of measured impulse responses. They stay at the file's rate and in its units, and
 * each is resampled and scaled when it is asked for, so a room holds no second copy of them. */
#pragma once

#include "dsp/room/model.h"

typedef struct {
    const float *samples;
    int length;
    int early; /* samples before the loudspeaker starts */
    double scale;
} sz_recording;

/* The state of a measured room. */
typedef struct {
    double scale;
} sz_measured_state;

static inline double sz_recorded_scale(const sz_room *room)
{
    return ((const sz_measured_state *)room->state)->scale;
}

static inline sz_recording sz_recording_of(const sz_room *room, int microphone, int speaker)
{
    const sz_responses *responses = room->settings.responses;
    return (sz_recording){sz_response(responses, microphone, speaker), responses->length, 0,
                          sz_recorded_scale(room)};
}

/* Warmer air brings every arrival sooner by one ratio, as playing a response faster does. */
static inline double sz_recorded_rate(const sz_room_settings *settings)
{
    const double then = settings->measured_speed_of_sound;
    return settings->responses->rate * (then > 0 ? settings->speed_of_sound / then : 1);
}

/* As sz_room_spectrum and sz_room_at. */
size_t sz_recorded_work_bytes(int fft_size);
bool sz_recorded_spectrum(const sz_room *room, sz_recording response, int fft_size, int bins,
                          void *work, double *re, double *im);
double complex sz_recorded_at(const sz_room *room, sz_recording response, double hz);
