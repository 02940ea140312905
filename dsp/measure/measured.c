#include "dsp/measure/measured.h"

#include <string.h>

#include "dsp/base/memory.h"
#include "dsp/measure/repeats.h"

sz_responses *sz_measured_new(int speakers, const sz_point *speaker_positions, int microphones,
                              bool placed, int length, double rate)
{
    sz_responses *all = sz_responses_new(speakers, microphones, length, rate);
    if (!all)
        return NULL;
    all->variance_bins = sz_variance_bins(length);
    all->variance = sz_alloc((size_t)speakers * microphones * all->variance_bins, sizeof(float));
    all->speaker_position = speaker_positions ? sz_alloc(speakers, sizeof(sz_point)) : NULL;
    all->microphone_position = placed ? sz_alloc(microphones, sizeof(sz_point)) : NULL;
    if (!all->variance || (speaker_positions && !all->speaker_position) ||
        (placed && !all->microphone_position)) {
        sz_responses_free(all);
        return NULL;
    }
    if (speaker_positions)
        memcpy(all->speaker_position, speaker_positions, speakers * sizeof(sz_point));
    return all;
}

sz_responses *sz_measured_for(int speakers, const sz_point *speaker_positions,
                              const sz_microphones *microphones, int length, double rate)
{
    sz_responses *all = sz_measured_new(speakers, speaker_positions, microphones->count,
                                        microphones->placed, length, rate);
    for (int m = 0; all && microphones->placed && m < microphones->count; m++)
        all->microphone_position[m] = microphones->probe[m].position;
    return all;
}

bool sz_measured_put(sz_responses *all, int speaker, const sz_responses *part, const double *gains)
{
    if (part->speakers != 1 || part->microphones != all->microphones || part->rate != all->rate ||
        part->length != all->length || part->variance_bins != all->variance_bins)
        return false;
    for (int m = 0; m < all->microphones; m++) {
        for (int n = 0; n < all->length; n++)
            sz_response(all, m, speaker)[n] = (float)(gains[m] * sz_response(part, m, 0)[n]);
        for (int k = 0; k < all->variance_bins; k++)
            sz_response_variance(all, m, speaker)[k] =
                (float)(gains[m] * gains[m] * sz_response_variance(part, m, 0)[k]);
    }
    return true;
}
