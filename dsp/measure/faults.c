#include "dsp/measure/faults.h"

#include <stdio.h>

#include "dsp/measure/statistics.h"

/* Over 3 m, these are 0.5 K at once, and 0.4 K more each minute. */
static const double AIR_SECONDS = 8e-6, AIR_RATE = 1e-7;
/* A loudspeaker with 3 % of third harmonic loses 0.8 dB, and does so at every microphone. */
static const double MOST_GAIN_DB = 1, MOST_OWN_GAIN_DB = 0.4;
/* Of a response's peak. Harmonics and the ringing of a band's edge also come before it. */
static const double MOST_EARLY = 0.2;

double sz_tolerated_shift(const sz_sweeper *sweeper, double frames)
{
    return AIR_SECONDS * sweeper->plan.sweep.rate + AIR_RATE * fabs(frames);
}

typedef struct {
    char text[32];
} input_name;

static input_name name_of(const sz_sweeper *sweeper, int input)
{
    input_name name = {"the loopback"};
    if (input < sweeper->plan.microphones)
        snprintf(name.text, sizeof name.text, "microphone %d", input + 1);
    return name;
}

static void mark_judged(const sz_sweeper *sweeper, const sz_take_responses *full, bool *judged)
{
    double energy[SZ_MAX_MICROPHONES + 1], loudest = 0;
    for (int input = 0; input < sweeper->inputs; input++) {
        const float *response = sz_take_response(sweeper, full, input);
        energy[input] = sz_inner_product(response, response, sweeper->span);
        loudest = fmax(loudest, energy[input]);
    }
    for (int input = 0; input < sweeper->inputs; input++)
        judged[input] = sweeper->plan.checks == SZ_CHECK_ALL || energy[input] > loudest / 4;
}

sz_status sz_check_linearity(const sz_sweeper *sweeper, const sz_take_responses *full,
                             const sz_difference *differences, sz_error *error)
{
    bool judged[SZ_MAX_MICROPHONES + 1] = {0};
    mark_judged(sweeper, full, judged);
    double limit = MOST_GAIN_DB, worst_db = 0;
    int worst = 0;
    for (int m = 0; m < sweeper->plan.microphones; m++) {
        if (!judged[m])
            continue;
        limit = fmin(limit, differences[m].rise_limit_db + MOST_OWN_GAIN_DB);
        if (differences[m].rise_db > worst_db) {
            worst_db = differences[m].rise_db;
            worst = m;
        }
    }
    if (worst_db <= limit)
        return SZ_OK;
    return sz_refuse(
        error,
        "microphone %d has %.1f dB less gain than in the quiet trial, so its "
        "preamplifier, or something before it, clips or compresses; lower --level, and "
        "turn off any limiter or automatic gain",
        worst + 1, worst_db);
}

int sz_most_shifted(const sz_sweeper *sweeper, const sz_difference *differences, double tolerance)
{
    int worst = -1;
    double most = 0;
    for (int m = 0; m < sweeper->plan.microphones; m++) {
        const double excess =
            fabs(differences[m].shift) - fmax(tolerance, differences[m].resolution);
        if (excess > most) {
            most = excess;
            worst = m;
        }
    }
    return worst;
}

sz_status sz_check_steady(const sz_sweeper *sweeper, const sz_take_responses *full,
                          const sz_difference *differences, double frames, sz_error *error)
{
    bool judged[SZ_MAX_MICROPHONES + 1] = {0};
    mark_judged(sweeper, full, judged);
    for (int input = 0; input < sweeper->inputs; input++) {
        const sz_difference *d = &differences[input];
        if (!judged[input])
            continue;
        if (fabs(d->shift) > fmax(sz_tolerated_shift(sweeper, frames), d->resolution))
            return sz_refuse(error,
                             "the latency at %s changed by %.1f samples between sweeps; check "
                             "that all converters share one clock, and that nothing moved",
                             name_of(sweeper, input).text, fabs(d->shift));
        if (d->unlike_hz > 0)
            return sz_refuse(error,
                             "two sweeps disagree near %.0f Hz at %s: the latency jumped within "
                             "one of them, or something moved",
                             d->unlike_hz, name_of(sweeper, input).text);
    }
    return SZ_OK;
}

sz_status sz_check_gains(const sz_sweeper *sweeper, const sz_difference *differences,
                         sz_error *error)
{
    for (int m = 0; m < sweeper->plan.microphones; m++) {
        const sz_difference *d = &differences[m];
        if (fmax(d->rise_db, d->fall_db) > MOST_GAIN_DB)
            return sz_refuse(
                error,
                "the gain at microphone %d changed by %+.1f dB; all gains must stay as "
                "they were at the start, and nothing may move",
                m + 1, d->rise_db > d->fall_db ? d->rise_db : -d->fall_db);
    }
    return SZ_OK;
}

sz_status sz_check_arrival(const sz_sweeper *sweeper, const sz_take_responses *full, int microphone,
                           sz_error *error)
{
    const float *all = sz_take_response(sweeper, full, microphone);
    const float *noise = sz_take_response(sweeper, &sweeper->silence, microphone);
    const int start = full->start, end = start + sweeper->length;
    const double floor = 2 * fabsf(noise[sz_peak_index(noise, sweeper->span)]);
    const int peak = sz_peak_index(all, sweeper->span);
    const double least = fmax(MOST_EARLY * fabsf(all[peak]), floor);
    int first = 0;
    while (first < start && fabsf(all[first]) <= least)
        first++;
    if (first < start)
        return sz_fail(error,
                       "the sound reaches microphone %d %d samples before the system's delay of "
                       "%.0f is over, and would be cut off; give a --delay below %.0f%s",
                       microphone + 1, start - first, full->delay, full->delay - (start - first),
                       sweeper->plan.loopback_output < 0 ? "" : " in place of the loopback");
    if (peak >= end && fabsf(all[peak]) > floor)
        return sz_fail(error,
                       "the sound reaches microphone %d after %d samples, when its response has "
                       "ended; raise --delay or --length",
                       microphone + 1, peak);
    return SZ_OK;
}

sz_status sz_check_clock(sz_sweeper *sweeper, const sz_source *source, sz_take_responses *work[2],
                         sz_error *error)
{
    sz_difference moved[2][SZ_MAX_MICROPHONES + 1];
    double frames[2];
    for (int take = 0; take < 3; take++) {
        sz_take_responses *now = work[take % 2], *before = work[1 - take % 2];
        const sz_status status = sz_sweeper_play(sweeper, source, SZ_SWEEP_SHORT, error);
        if (status != SZ_OK)
            return status;
        if (!sz_sweeper_responses(sweeper, source, SZ_SWEEP_SHORT, 0, now) ||
            (take && !sz_sweeper_compare(sweeper, before, now, moved[take - 1])))
            return sz_out_of_memory(error);
        if (take)
            frames[take - 1] = now->time - before->time;
    }
    for (int input = 0; input < sweeper->inputs; input++) {
        const double early = moved[0][input].shift / frames[0];
        const double late = moved[1][input].shift / frames[1], rate = (early + late) / 2;
        if (fabs(moved[0][input].shift + moved[1][input].shift) > moved[0][input].resolution &&
            fabs(early - late) < fabs(rate) / 3 && fabs(rate) > 5 * AIR_RATE)
            return sz_fail(error,
                           "the clock of %s runs %.0f ppm %s against the loudspeakers', so its "
                           "latency drifts; record and play on one interface, or lock their clocks",
                           name_of(sweeper, input).text, fabs(rate) * 1e6,
                           rate > 0 ? "fast" : "slow");
    }
    return SZ_OK;
}
