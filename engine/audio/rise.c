#include "engine/audio/rise.h"

#include <string.h>

#include "dsp/base/maths.h"

/* A step of exactly 10 dB passes, whatever its rounding. */
static const double sudden_db = 10.01;
static const double rise_s = 1, interval_s = 0.1;
/* A rise takes up this much more without starting its time again, so that it ends while a listener
 * moves. The shortest time keeps that from clicking. */
static const double slack_db = 1, shortest_s = 0.02;
static const double gain_after_silence = 1e-3, least_gain = 1e-8;

double sz_rise_level(const sz_filters *filters, int input)
{
    enum {
        CHUNK = 32 /* sums that run side by side */
    };
    double energy = 0;
    for (int speaker = 0; speaker < filters->speakers; speaker++) {
        const float *taps = sz_filter(filters, input, speaker);
        float sums[CHUNK] = {0};
        int tap = 0;
        for (; tap + CHUNK <= filters->taps; tap += CHUNK, taps += CHUNK)
#pragma GCC unroll 32
            for (int n = 0; n < CHUNK; n++)
                sums[n] += taps[n] * taps[n];
        for (; tap < filters->taps; tap++, taps++)
            energy += (double)*taps * *taps;
        for (int n = 0; n < CHUNK; n++)
            energy += sums[n];
    }
    return sqrt(energy);
}

static void forget_lower_levels(sz_rise *rise)
{
    for (int interval = 0; interval < SZ_RISE_INTERVALS; interval++)
        rise->lowest[interval] = rise->level * rise->gain;
}

double sz_rise_change(sz_rise *rise, double level, double fade_s)
{
    if (!isfinite(level))
        return 1; /* the limiter silences such filters */
    if (!rise->has_filters) {
        *rise = (sz_rise){.has_filters = true, .level = level, .gain = 1};
        forget_lower_levels(rise);
        return 1;
    }
    const double gain = rise->gain, heard = rise->level * gain;
    const bool rising = rise->seconds_left > 0;
    double lowest = heard;
    for (int interval = 0; interval < SZ_RISE_INTERVALS; interval++)
        lowest = fmin(lowest, rise->lowest[interval]);

    rise->level = level;
    if (level <= heard || (!rising && level <= lowest * sz_gain_from_db(sudden_db))) {
        rise->gain = 1;
        rise->seconds_left = 0;
        rise->lowest[0] = fmin(rise->lowest[0], level);
        return 1 / gain;
    }
    rise->gain = heard > 0 ? fmax(heard / level, least_gain) : gain_after_silence;
    if (!rising) {
        rise->count++;
        rise->size_db = (float)(20 * log10(lowest > 0 ? level / lowest : 1 / gain_after_silence));
    }
    if (!rising || level > rise->goal * sz_gain_from_db(slack_db)) {
        rise->goal = level;
        rise->seconds_left = fmax(rise_s, fade_s);
    }
    rise->seconds_left = fmax(rise->seconds_left, shortest_s);
    return rise->gain / gain;
}

void sz_rise_apply(sz_rise *rise, float *gains, int count, double rate)
{
    if (rise->pause_s > 0) {
        rise->pause_s = fmax(rise->pause_s - count / rate, 0);
        for (int n = 0; n < count; n++)
            gains[n] *= (float)rise->gain;
        return;
    }
    if (rise->seconds_left > 0) {
        const double frames_left = fmax(rise->seconds_left * rate, 1);
        const double step = pow(rise->gain, -1 / frames_left);
        for (int n = 0; n < count && n + 1 < frames_left; n++) {
            rise->gain *= step;
            gains[n] *= (float)rise->gain;
        }
        rise->seconds_left = fmax(frames_left - count, 0) / rate;
        if (rise->seconds_left == 0)
            rise->gain = 1;
        forget_lower_levels(rise);
    }
    rise->interval_age_s += count / rate;
    while (rise->interval_age_s >= interval_s) {
        rise->interval_age_s -= interval_s;
        memmove(rise->lowest + 1, rise->lowest, sizeof rise->lowest - sizeof *rise->lowest);
        rise->lowest[0] = rise->level * rise->gain;
    }
}
