#include "dsp/room/latency.h"

#include <string.h>

/* Levels, against the peak of the whole set. */
static const float SURELY_SOUND = 0.5F, ARRIVAL = 0.1F, RINGING = 0.003F;
/* Over the mean size of the noise: 4.8 standard deviations, or more among many responses. */
static const float ABOVE_NOISE = 6;

/* In seconds, how much later than it should the first sound may come and not count as late: a
 * driver takes a while, and unknown positions may be 2.7 m apart. A set whose latency was taken out
 * when it was measured gets the benefit of more doubt. */
static const double SLACK[2][2] = {{0.008, 0.003}, {0.030, 0.008}}; /* [aligned][travel known] */

/* In seconds. A weak direct sound may come a pause before a strong reflection, and what comes
 * earlier still is crosstalk or distortion. */
static const double PAUSE = 0.008, MARGIN = 0.001;

/* The largest of all responses at one sample. */
static float level_at(const sz_responses *responses, int n)
{
    const size_t count = (size_t)responses->microphones * responses->speakers;
    float level = 0;
    for (size_t i = 0; i < count; i++)
        level = fmaxf(level, fabsf(responses->samples[i * responses->length + n]));
    return level;
}

static int first_at_level(const sz_responses *responses, float level)
{
    const size_t count = (size_t)responses->microphones * responses->speakers;
    int first = responses->length;
    for (size_t i = 0; i < count; i++)
        for (int n = 0; n < first; n++)
            if (fabsf(responses->samples[i * responses->length + n]) >= level)
                first = n;
    return first;
}

static float peak_of(const sz_responses *responses)
{
    const size_t count = (size_t)responses->microphones * responses->speakers * responses->length;
    float peak = 0;
    for (size_t i = 0; i < count; i++)
        if (fabsf(responses->samples[i]) > peak)
            peak = fabsf(responses->samples[i]);
    return peak;
}

/* Goes back from `arrival` for as long as sound above `level` keeps coming, and then a little
 * further unless there is only digital silence, since noise hides the start of the rise. */
static int start_of_sound(const sz_responses *responses, int arrival, float level)
{
    const int pause = sz_max((int)(PAUSE * responses->rate), 8);
    const int margin = sz_max((int)(MARGIN * responses->rate), 4);
    int start = arrival;
    for (int n = arrival - 1; n >= 0 && n >= start - pause; n--)
        if (level_at(responses, n) > level)
            start = n;
    const int earliest = sz_max(start - margin, 0);
    for (int n = earliest; n < start; n++)
        if (level_at(responses, n) > 0)
            return n;
    return start;
}

/* Also gives the level above which a sample before it is sound. */
static int find_arrival(const sz_responses *responses, float *audible)
{
    const float peak = peak_of(responses);
    const int quiet = first_at_level(responses, SURELY_SOUND * peak) / 4;
    double sum = 0;
    for (int n = 0; n < quiet; n++)
        sum += level_at(responses, n);
    const float noise = fminf(ABOVE_NOISE * (float)(sum / sz_max(quiet, 1)), SURELY_SOUND * peak);
    *audible = fmaxf(RINGING * peak, noise);
    return first_at_level(responses, fmaxf(ARRIVAL * peak, noise));
}

int sz_responses_arrival(const sz_responses *responses)
{
    return find_arrival(responses, &(float){0});
}

int sz_responses_find_latency(const sz_responses *responses, double travel)
{
    float audible;
    const int arrival = find_arrival(responses, &audible);
    const bool known = !isnan(travel);
    const double late = arrival - (known ? travel * responses->rate : 0);
    if (late <= SLACK[responses->source.aligned][known] * responses->rate)
        return 0;
    return sz_min((int)lround(late), start_of_sound(responses, arrival, audible));
}

void sz_responses_remove_latency(sz_responses *responses, int samples)
{
    if (samples == 0)
        return;
    const size_t count = (size_t)responses->microphones * responses->speakers;
    const int whole = responses->length, kept = whole - samples;
    for (size_t i = 0; i < count; i++)
        memmove(responses->samples + i * kept, responses->samples + i * whole + samples,
                kept * sizeof *responses->samples);
    /* Noise is spread evenly over a response. */
    for (size_t i = 0; responses->variance && i < count * responses->variance_bins; i++)
        responses->variance[i] *= (float)kept / (float)whole;
    responses->length = kept;
    responses->latency += samples / responses->rate;
}
