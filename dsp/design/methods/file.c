/* Filters that were made elsewhere, as they are, or resampled to the scene's rate. */
#include "dsp/design/methods/file.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/memory.h"
#include "dsp/design/methods/list.h"
#include "dsp/room/resample.h"

enum {
    LEAST_TAPS = 16,
    RINGING = 64, /* samples of the lower rate that resampling needs before and after a tap */
    LONGEST_CYCLE = 4096 /* of two rates' samples, for which the timing is kept exactly */
};

/* The taps that are added at an end which is quiet for so long. */
static int margin(const sz_given_filters *given, double quiet_s, double rate)
{
    const double needed_s = given->rate == rate ? 0 : RINGING / fmin(given->rate, rate);
    return (int)ceil(fmax(needed_s - quiet_s, 0) * rate);
}

static double length_at(const sz_filter_set *set, const sz_given_filters *given, double rate)
{
    return margin(given, set->quiet_start_s, rate) +
           ceil(given->filters->taps * rate / given->rate) + margin(given, set->quiet_end_s, rate);
}

static const sz_given_filters *find(const sz_scene *scene, int input, const sz_filter_set **set)
{
    *set = sz_filter_set_named(scene->filter_sets,
                               sz_scene_programme(scene, input)->design.filter_set);
    return sz_filter_set_input(*set, sz_scene_input(scene, input).name);
}

void sz_scene_set_length(sz_scene *scene)
{
    double taps = 0;
    bool designed = false;
    for (int input = 0; input < sz_scene_inputs(scene); input++) {
        const sz_filter_set *set = NULL;
        const sz_given_filters *given =
            sz_method_at(sz_scene_programme(scene, input)->design.method) == &sz_method_file
                ? find(scene, input, &set)
                : NULL;
        designed |= !given;
        taps = fmax(taps, given ? length_at(set, given, scene->rate) : scene->asked_taps);
    }
    scene->taps = taps ? (int)fmin(fmax(taps, LEAST_TAPS), SZ_MAX_TAPS) : scene->asked_taps;
    const bool too_short = taps && !designed && scene->asked_delay >= scene->taps;
    scene->delay = too_short ? scene->taps / 2 : scene->asked_delay;
}

void sz_scene_set_filter_sets(sz_scene *scene, const sz_filter_sets *sets)
{
    scene->filter_sets = sets;
    scene->filter_sets_serial = sets ? sets->serial : 0;
    sz_scene_set_length(scene);
}

int sz_scene_most_taps(const sz_scene *scene)
{
    const sz_filter_sets *sets = scene->filter_sets;
    double taps = sets ? sz_max(scene->taps, scene->asked_taps) : scene->taps;
    for (int s = 0; sets && s < sets->count; s++)
        for (int i = 0; i < sets->set[s].count; i++)
            taps = fmax(taps, length_at(&sets->set[s], &sets->set[s].given[i], scene->rate));
    return (int)fmin(taps, SZ_MAX_TAPS);
}

static sz_status check(const sz_scene *scene, int input, sz_error *error)
{
    const sz_filter_sets *sets = scene->filter_sets;
    if (!sets)
        return sz_refuse(error, "the method \"file\" needs design.filters or design.filter_sets in "
                                "the config");
    const sz_filter_set *set;
    const sz_given_filters *given = find(scene, input, &set);
    if (!set) {
        char names[SZ_COUNT(sets->set) * (SZ_NAME_SIZE + 2)] = "", *end = names;
        for (int s = 0; s < sets->count; s++)
            end = stpcpy(stpcpy(end, s ? ", " : ""), sets->set[s].name);
        return sz_refuse(error, "design.filter_set: no set is named \"%s\"; the sets are: %s",
                         sz_scene_programme(scene, input)->design.filter_set, names);
    }
    if (!given)
        return sz_refuse(error, "the filter set \"%s\" has no %s.wav", set->name,
                         sz_scene_input(scene, input).name);
    if (given->filters->speakers != scene->array.count)
        return sz_refuse(error,
                         "%s.wav of the filter set \"%s\" has %d channels, but there are %d "
                         "loudspeakers",
                         given->input, set->name, given->filters->speakers, scene->array.count);
    if (length_at(set, given, scene->rate) > scene->taps)
        return sz_refuse(
            error, "%s.wav of the filter set \"%s\" takes %.0f taps at %g Hz, and the limit is %d",
            given->input, set->name, length_at(set, given, scene->rate), scene->rate, scene->taps);
    return SZ_OK;
}

/* The zeros to put in front so that the resampler's own lead is a whole number of new samples. */
static int padding(double from_rate, double to_rate)
{
    const double lead = round(sz_resample_lead(from_rate, to_rate) * from_rate);
    for (int zeros = 0; zeros < LONGEST_CYCLE; zeros++)
        if (fabs(remainder((lead + zeros) * to_rate / from_rate, 1)) < 1e-6)
            return zeros;
    return 0;
}

static bool resample(const sz_filter_set *set, const sz_given_filters *given, double rate,
                     const sz_problem *problem, sz_filters *filters)
{
    const int zeros = padding(given->rate, rate), length = zeros + given->filters->taps;
    const double lead_s = sz_resample_lead(given->rate, rate);
    const int first = (int)lround((lead_s + zeros / given->rate) * rate) -
                      margin(given, set->quiet_start_s, rate);
    const int taps = (int)length_at(set, given, rate);
    const int size = sz_power_of_two(first + taps + (int)(2 * lead_s * rate) + 2);
    float *padded = sz_alloc(length, sizeof *padded), *ring = sz_alloc(size, sizeof *ring);
    bool ok = padded && ring;
    for (int l = 0; ok && l < problem->speakers; l++) {
        const int speaker = problem->speaker[l];
        memcpy(padded + zeros, sz_filter(given->filters, 0, speaker),
               given->filters->taps * sizeof *padded);
        memset(ring, 0, size * sizeof *ring);
        ok = sz_resample_response(padded, length, given->rate, rate, ring, size, &(double){0});
        memcpy(sz_filter(filters, problem->input, speaker), ring + first, taps * sizeof *ring);
    }
    free(padded);
    free(ring);
    return ok;
}

static sz_status give_taps(const sz_scene *scene, const sz_problem *problem, sz_filters *filters,
                           sz_error *remark)
{
    const sz_filter_set *set;
    const sz_given_filters *given = find(scene, problem->input, &set);
    bool *on = filters->on[problem->input];
    memset(on, false, sizeof filters->on[0]);
    memset(sz_filter(filters, problem->input, 0), 0,
           filters->stride * filters->speakers * sizeof(float));
    for (int l = 0; l < problem->speakers; l++) {
        const int speaker = problem->speaker[l];
        on[speaker] = given->filters->on[0][speaker];
        if (given->rate == scene->rate)
            memcpy(sz_filter(filters, problem->input, speaker),
                   sz_filter(given->filters, 0, speaker), given->filters->taps * sizeof(float));
    }
    if (given->rate == scene->rate)
        return SZ_OK;
    sz_error_set(remark, "the filters are resampled from %g Hz, and come %d samples later",
                 given->rate, margin(given, set->quiet_start_s, scene->rate));
    if (!margin(given, set->quiet_start_s, scene->rate))
        sz_error_set(remark, "the filters are resampled from %g Hz", given->rate);
    return resample(set, given, scene->rate, problem, filters) ? SZ_OK : sz_out_of_memory(remark);
}

const sz_method sz_method_file = {.name = "file", .check_given = check, .give_taps = give_taps};
