#include "dsp/measure/placings.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/limits.h"
#include "dsp/base/memory.h"
#include "dsp/measure/arrivals.h"
#include "dsp/measure/compare.h"
#include "dsp/measure/measured.h"
#include "dsp/measure/statistics.h"

static const double SAME_PLACE = 1e-3;
/* Seconds: 1 cm for a microphone that was put back, and 5 cm for one that was placed anew. */
static const double PUT_BACK = 3e-5, PLACED = 1.5e-4;

int sz_microphone_at(const sz_responses *set, sz_point position)
{
    for (int m = 0; m < set->microphones; m++)
        if (sz_distance(set->microphone_position[m], position) < SAME_PLACE)
            return m;
    return -1;
}

static int joined_microphones(const sz_responses *set, const sz_responses *placing)
{
    int count = set->microphones;
    for (int m = 0; m < placing->microphones; m++)
        count += sz_microphone_at(set, placing->microphone_position[m]) < 0;
    return count;
}

sz_status sz_placing_check(const sz_responses *set, const sz_responses *placing, sz_error *error)
{
    if (set->rate != placing->rate)
        return sz_refuse(error, "its rate is %g Hz, and this placing's %g Hz", set->rate,
                         placing->rate);
    if (set->speakers != placing->speakers)
        return sz_refuse(error, "it has %d loudspeakers, and this placing %d", set->speakers,
                         placing->speakers);
    if (set->length != placing->length || set->variance_bins != placing->variance_bins)
        return sz_refuse(error, "its responses have %d samples, and this placing's %d", set->length,
                         placing->length);
    if (!set->speaker_position != !placing->speaker_position)
        return sz_refuse(error, "only one of it and this placing has the loudspeakers' positions");
    for (int s = 0; set->speaker_position && s < set->speakers; s++) {
        const sz_point at = set->speaker_position[s];
        if (sz_distance(at, placing->speaker_position[s]) >= SAME_PLACE)
            return sz_refuse(error, "its loudspeaker %d is elsewhere, at (%g, %g, %g)", s + 1, at.x,
                             at.y, at.z);
    }
    for (int m = 0; m < placing->microphones; m++) {
        const int first = sz_microphone_at(placing, placing->microphone_position[m]);
        if (first != m)
            return sz_refuse(error, "this placing has microphones %d and %d at one position",
                             first + 1, m + 1);
    }
    const double floats = (double)joined_microphones(set, placing) * set->speakers * set->length;
    if (floats * sizeof(float) > SZ_MEMORY_BUDGET_MIB * 1048576.0)
        return sz_refuse(error, "it would pass the memory budget of %d MiB", SZ_MEMORY_BUDGET_MIB);
    return SZ_OK;
}

/* One estimate of the offset from each of several paths. */
typedef struct {
    int count;
    double *shift, *tolerance, *gain_db;
} estimates;

static bool by_shared_positions(const sz_responses *set, const sz_responses *placing,
                                estimates *all)
{
    for (int m = 0; m < placing->microphones; m++) {
        const int kept = sz_microphone_at(set, placing->microphone_position[m]);
        for (int s = 0; kept >= 0 && s < set->speakers; s++) {
            const sz_comparison pair = {.length = set->length,
                                        .rate = set->rate,
                                        .first = sz_response(set, kept, s),
                                        .second = sz_response(placing, m, s)};
            sz_difference difference;
            if (!sz_compare_responses(&pair, &difference))
                return false;
            if (isinf(difference.resolution))
                continue;
            all->shift[all->count] = difference.shift;
            all->tolerance[all->count] = fmax(difference.resolution, PUT_BACK * set->rate);
            all->gain_db[all->count++] = difference.rise_db - difference.fall_db;
        }
    }
    return true;
}

static bool by_arrivals(const sz_responses *set, const sz_responses *placing, estimates *all)
{
    for (int s = 0; set->speaker_position && s < set->speakers; s++) {
        sz_onset before, now;
        if (!sz_onset_of(set, s, &before) || !sz_onset_of(placing, s, &now))
            return false;
        if (isnan(now.late - before.late))
            continue;
        all->shift[all->count] = (now.late - before.late) * set->rate;
        all->tolerance[all->count++] = (PLACED + before.doubt + now.doubt) * set->rate;
    }
    return true;
}

bool sz_placing_offset_of(const sz_responses *set, const sz_responses *placing,
                          sz_placing_offset *offset)
{
    const size_t paths = (size_t)placing->microphones * placing->speakers;
    double *values = sz_alloc(3 * paths, sizeof *values);
    if (!values)
        return false;
    estimates all = {0, values, values + paths, values + 2 * paths};
    const bool ok =
        by_shared_positions(set, placing, &all) && (all.count || by_arrivals(set, placing, &all));
    *offset = (sz_placing_offset){.tolerance = INFINITY};
    if (all.count)
        *offset = (sz_placing_offset){sz_median_in_place(all.shift, all.count),
                                      sz_median_in_place(all.tolerance, all.count),
                                      sz_median_in_place(all.gain_db, all.count)};
    free(values);
    return ok;
}

static void copy_microphone(sz_responses *to, int place, const sz_responses *from, int microphone)
{
    to->microphone_position[place] = from->microphone_position[microphone];
    memcpy(sz_response(to, place, 0), sz_response(from, microphone, 0),
           (size_t)to->speakers * to->length * sizeof(float));
    memcpy(sz_response_variance(to, place, 0), sz_response_variance(from, microphone, 0),
           (size_t)to->speakers * to->variance_bins * sizeof(float));
}

sz_responses *sz_placing_join(const sz_responses *set, const sz_responses *placing, bool replace)
{
    sz_responses *joined =
        sz_measured_new(set->speakers, set->speaker_position, joined_microphones(set, placing),
                        true, set->length, set->rate);
    if (!joined)
        return NULL;
    for (int m = 0; m < set->microphones; m++)
        copy_microphone(joined, m, set, m);
    int next = set->microphones, taken = 0;
    for (int m = 0; m < placing->microphones; m++) {
        const int kept = sz_microphone_at(set, placing->microphone_position[m]);
        if (kept < 0 || replace) {
            copy_microphone(joined, kept < 0 ? next++ : kept, placing, m);
            taken++;
        }
    }
    const double share = (double)taken / joined->microphones;
    joined->temperature =
        share == 1 ? placing->temperature
                   : set->temperature + share * (placing->temperature - set->temperature);
    return joined;
}
