/* A room's impulse responses, from its transfer functions. */
#include <stdatomic.h>
#include <stdlib.h>

#include "dsp/base/fft.h"
#include "dsp/base/memory.h"
#include "dsp/room/model.h"

enum {
    RINGING = 256 /* samples allowed for each side of a fractional delay */
};

typedef struct {
    const sz_room *room;
    const sz_receiver *receivers;
    const sz_job *job;
    int fft_size;
    sz_responses *responses;
    atomic_bool failed;
} rendering;

static void render_receiver(void *argument, int receiver, int worker)
{
    (void)worker;
    rendering *r = argument;
    const int size = r->fft_size, bins = size / 2 + 1;
    double *re = sz_alloc(size, sizeof *re), *im = sz_alloc(bins, sizeof *im);
    double complex *spectrum = sz_alloc(bins, sizeof *spectrum);
    void *work = sz_alloc(sz_room_work_bytes(r->room, size), 1);
    bool ok = re && im && spectrum && work;
    for (int speaker = 0; ok && speaker < r->responses->speakers && !sz_job_cancelled(r->job);
         speaker++) {
        ok = sz_room_spectrum(r->room, &r->receivers[receiver], speaker, size, bins, work, re, im);
        for (int k = 0; k < bins; k++)
            spectrum[k] = (re[k] + I * im[k]) / size;
        ok = ok && sz_ifft(size, spectrum, re);
        float *response = sz_response(r->responses, receiver, speaker);
        for (int n = 0; n < r->responses->length; n++)
            response[n] = (float)re[n];
    }
    if (!ok)
        r->failed = true;
    free(re);
    free(im);
    free(spectrum);
    free(work);
}

static int whole_length(const sz_room *room, const sz_receiver *receivers, int count)
{
    const int tail = sz_room_length(&room->settings, room->rate);
    if (sz_room_is_measured(&room->settings))
        return tail;
    double farthest = 0;
    for (int i = 0; i < count; i++)
        for (int speaker = 0; speaker < room->array.count; speaker++)
            farthest =
                fmax(farthest, sz_distance(room->array.position[speaker], receivers[i].position));
    return (int)(farthest / room->settings.speed_of_sound * room->rate) + RINGING + tail;
}

static bool copy_positions(sz_responses *responses, const sz_room *room,
                           const sz_receiver *receivers)
{
    if (room->array.kind == SZ_ARRAY_UNPLACED ||
        (sz_room_is_measured(&room->settings) && !room->settings.responses->microphone_position))
        return true;
    responses->speaker_position = sz_alloc(responses->speakers, sizeof(sz_point));
    responses->microphone_position = sz_alloc(responses->microphones, sizeof(sz_point));
    if (!responses->speaker_position || !responses->microphone_position)
        return false;
    for (int i = 0; i < responses->speakers; i++)
        responses->speaker_position[i] = room->array.position[i];
    for (int i = 0; i < responses->microphones; i++)
        responses->microphone_position[i] = receivers[i].position;
    return true;
}

sz_status sz_room_responses(const sz_room *room, const sz_receiver *receivers, int count,
                            int length, const sz_job *job, sz_responses **responses,
                            sz_error *error)
{
    const int whole = whole_length(room, receivers, count);
    rendering r = {.room = room,
                   .receivers = receivers,
                   .job = job,
                   .fft_size = sz_power_of_two(sz_max(whole, length) + RINGING),
                   .responses = sz_responses_new(room->array.count, count, length ? length : whole,
                                                 room->rate)};
    *responses = NULL;
    r.failed = !r.responses || !copy_positions(r.responses, room, receivers);
    if (!r.failed)
        sz_job_spread(job, count, render_receiver, &r);
    if (r.failed || sz_job_cancelled(job)) {
        sz_responses_free(r.responses);
        return r.failed ? sz_out_of_memory(error) : SZ_CANCELLED;
    }
    *responses = r.responses;
    return SZ_OK;
}
