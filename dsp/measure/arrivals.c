#include "dsp/measure/arrivals.h"

#include <stdlib.h>

#include "dsp/base/memory.h"
#include "dsp/measure/statistics.h"
#include "dsp/scene/room_settings.h"

/* Of the peak: a reflection may be louder than the direct sound. */
static const double ONSET = 0.3;
/* Seconds: 17 cm and 3 cm of path. */
static const double LATE = 5e-4, AGREED = 1e-4;

/* The lag, in samples, at which a response has half its likeness to itself. */
static int pulse_width(const float *response, int length)
{
    const double energy = sz_inner_product(response, response, length);
    int lag = 1;
    while (lag < length && sz_inner_product(response, response + lag, length - lag) > energy / 2)
        lag *= 2;
    return lag;
}

bool sz_onset_of(const sz_responses *responses, int speaker, sz_onset *arrival)
{
    const sz_responses *set = responses;
    const double speed = isnan(set->temperature) ? 343 : sz_speed_of_sound(set->temperature);
    double *late = sz_alloc(set->microphones, sizeof *late);
    if (!late)
        return false;
    for (int m = 0; m < set->microphones; m++) {
        const float *response = sz_response(set, m, speaker);
        const float peak = fabsf(response[sz_peak_index(response, set->length)]);
        int onset = 0;
        while (fabsf(response[onset]) < ONSET * peak)
            onset++;
        const double metres =
            sz_distance(set->speaker_position[speaker], set->microphone_position[m]);
        late[m] = peak > 0 ? onset / set->rate - metres / speed : NAN;
    }
    arrival->late = sz_median_in_place(late, set->microphones);
    for (int m = 0; m < set->microphones; m++)
        late[m] = fabs(late[m] - arrival->late);
    arrival->doubt = 2 * sz_median_in_place(late, set->microphones) +
                     pulse_width(sz_response(set, 0, speaker), set->length) / set->rate / 2;
    free(late);
    return true;
}

bool sz_find_late_speakers(const sz_responses *responses, const sz_trim *trims, double *late)
{
    const bool placed = responses->speaker_position && responses->microphone_position;
    sz_onset first = {NAN, NAN}, previous = first;
    int steps = 0, agreed = 0;
    for (int s = 0; s < responses->speakers; s++) {
        sz_onset now = {NAN, NAN};
        if (placed && !sz_onset_of(responses, s, &now))
            return false;
        late[s] = 0;
        if (!(now.doubt < LATE))
            continue;
        now.late -= trims[s].delay_ms / 1000;
        if (isnan(first.late)) {
            first = now;
        } else {
            steps++;
            agreed += fabs(now.late - previous.late) < AGREED + now.doubt;
        }
        if (fabs(now.late - first.late) > LATE + now.doubt + first.doubt)
            late[s] = (now.late - first.late) * responses->rate;
        previous = now;
    }
    for (int s = 0; 2 * agreed < steps && s < responses->speakers; s++)
        late[s] = 0;
    return true;
}
