#include "dsp/analysis/evaluation/judging.h"

#include <stdlib.h>

#include "dsp/base/memory.h"
#include "dsp/room/points.h"

enum {
    BINS_IN_LOWEST_BAND = 3, /* at least */
    FINEST_FFT = 1 << 18,    /* that the lowest band may ask for */
    MOST_MIB = 1536,
};

static sz_status take_judge(sz_scene *judged, const sz_scene *judge, sz_error *error)
{
    if (judge->array.count != judged->array.count || judge->zone_count != judged->zone_count)
        return sz_refuse(
            error, "the judge has %d loudspeakers and %d zones, but the design has %d and %d",
            judge->array.count, judge->zone_count, judged->array.count, judged->zone_count);
    judged->room = judge->room;
    if (judge->array.kind != SZ_ARRAY_UNPLACED)
        judged->array = judge->array;
    for (int zone = 0; zone < judged->zone_count; zone++)
        judged->zones[zone].region = judge->zones[zone].region;
    return SZ_OK;
}

static sz_status check(const sz_scene *judged, const sz_conditions *conditions, sz_error *error)
{
    if (sz_room_is_measured(&judged->room) && conditions->between)
        return sz_refuse(error, "measured responses are known only at the microphones, not between "
                                "them: judge on other microphones instead");
    if (sz_room_is_measured(&judged->room) &&
        (conditions->speaker_error_m > 0 || conditions->listener_error_m > 0))
        return sz_refuse(error, "a position error needs a room model: measured responses are known "
                                "only where they were measured");
    sz_status status = sz_room_check(&judged->room, &judged->array, error);
    for (int zone = 0; zone < judged->zone_count && status == SZ_OK; zone++) {
        status = sz_room_check_region(&judged->room, &judged->zones[zone].region, error);
        if (status != SZ_OK)
            sz_error_prefix(error, "zone \"%s\"", judged->zones[zone].name);
    }
    if (status != SZ_OK && conditions->judge)
        sz_error_prefix(error, "the judge");
    return status;
}

static int role_receivers(const sz_scene *scene, int zone, sz_role role, bool between,
                          sz_receiver receivers[SZ_MAX_POINTS])
{
    const sz_region *region = &scene->zones[zone].region;
    if (!between)
        return sz_room_receivers(&scene->room, region, role, receivers);
    sz_point points[SZ_MAX_POINTS];
    const int count = sz_region_midpoints(region, role, points);
    for (int i = 0; i < count; i++)
        receivers[i] = sz_receiver_at(points[i]);
    return count;
}

static bool same_place(const sz_receiver *a, const sz_receiver *b)
{
    return a->microphone == b->microphone && sz_distance(a->position, b->position) < 1e-12;
}

/* A place that is both bright and dark is listed once. */
static void add_zone(sz_judging *judging, int zone, bool between)
{
    sz_receiver receivers[SZ_MAX_POINTS];
    sz_judged_point *own = judging->points + judging->point_count;
    const int programme = sz_scene_programme_of(&judging->judged, zone);
    const int bright =
        programme < 0 ? 0 : role_receivers(&judging->judged, zone, SZ_BRIGHT, between, receivers);
    for (int i = 0; i < bright; i++)
        judging->points[judging->point_count++] =
            (sz_judged_point){receivers[i], zone, programme, true, false};
    if (judging->judged.programme_count == 1 && programme == 0)
        return;
    const int dark = role_receivers(&judging->judged, zone, SZ_DARK, between, receivers);
    for (int i = 0; i < dark; i++) {
        int twin = 0;
        while (twin < bright && (own[twin].dark || !same_place(&own[twin].receiver, &receivers[i])))
            twin++;
        if (twin < bright)
            own[twin].dark = true;
        else
            judging->points[judging->point_count++] =
                (sz_judged_point){receivers[i], zone, programme, false, true};
    }
}

static sz_status choose_bins(sz_judging *judging, sz_error *error)
{
    const sz_scene *scene = &judging->judged;
    const double bandwidth = fmin(sz_room_bandwidth(&scene->room, scene->rate),
                                  sz_room_bandwidth(&judging->designed->room, scene->rate));
    double narrowest = INFINITY, highest = 0;
    for (int programme = 0; programme < scene->programme_count; programme++) {
        const double *range = scene->programmes[programme].design.band;
        const int count = sz_third_octaves(range, 2 * bandwidth, judging->bands[programme]);
        if (count == 0) {
            sz_error_set(error, "its band starts at %g Hz, but nothing is known above %g Hz",
                         range[0], bandwidth);
            sz_scene_blame(scene, programme, error);
            return SZ_BAD_INPUT;
        }
        judging->band_count[programme] = count;
        const sz_band lowest = sz_third_octave(judging->bands[programme][0].number);
        narrowest = fmin(narrowest, lowest.high_hz - lowest.low_hz);
        highest = fmax(highest, judging->bands[programme][count - 1].high_hz);
    }
    /* An energy spectrum is the transform of a correlation, which is twice as long as the sound. */
    const int length = scene->taps + sz_room_length(&scene->room, scene->rate);
    const int fine = (int)fmin(BINS_IN_LOWEST_BAND * scene->rate / narrowest, FINEST_FFT);
    judging->fft_size = sz_power_of_two(sz_max(2 * length, fine));
    judging->step_hz = scene->rate / judging->fft_size;
    judging->bins = sz_min((int)lround(highest / judging->step_hz), judging->fft_size / 2) + 1;
    /* One programme's spectra, and a few rows of scratch. */
    const double mib =
        (8.0 * scene->array.count * judging->bins + 64.0 * judging->fft_size) / (1 << 20);
    if (mib > MOST_MIB)
        return sz_refuse(error,
                         "judging %.1f s of filters and room at %g Hz takes %.0f MiB, above the "
                         "limit of %d MiB: shorten either, or lower the rate",
                         length / scene->rate, scene->rate, mib, MOST_MIB);
    return SZ_OK;
}

sz_status sz_judging_new(const sz_scene *scene, const sz_filters *filters,
                         const sz_conditions *conditions, const sz_job *job, sz_judging **judging,
                         sz_error *error)
{
    sz_judging *made = *judging = sz_alloc(1, sizeof *made);
    if (!made)
        return sz_out_of_memory(error);
    made->judged = *scene;
    made->designed = scene;
    made->filters = filters;
    made->job = job;
    sz_status status =
        conditions->judge ? take_judge(&made->judged, conditions->judge, error) : SZ_OK;
    if (status == SZ_OK)
        status = check(&made->judged, conditions, error);
    if (status == SZ_OK)
        status = choose_bins(made, error);
    if (status != SZ_OK) {
        sz_judging_free(made);
        *judging = NULL;
        return status;
    }
    for (int zone = 0; zone < scene->zone_count; zone++)
        add_zone(made, zone, conditions->between);
    return SZ_OK;
}

void sz_judging_free(sz_judging *judging)
{
    if (!judging)
        return;
    for (int i = 0; i < judging->point_count; i++)
        free(judging->target[i]);
    free(judging->sample_bin);
    free(judging);
}

const sz_problem *sz_judging_problem(const sz_judging *judging, int programme,
                                     sz_stated_problem *stated, int index[SZ_MAX_RECEIVERS])
{
    sz_problem *problem = sz_problem_state(stated, judging->designed, programme);
    problem->speed_of_sound = judging->judged.room.speed_of_sound;
    problem->free_field = sz_room_is_free_field(&judging->judged.room);
    int count = 0;
    for (int z = 0; z < problem->zones; z++) {
        sz_problem_zone *zone = &problem->zone[z];
        zone->first = count;
        for (int i = 0; i < judging->point_count; i++) {
            const sz_judged_point *point = &judging->points[i];
            if (&judging->designed->zones[point->zone] == zone->zone &&
                (z < problem->bright_zones ? point->bright : point->dark)) {
                stated->receiver[count] = point->receiver;
                index[count++] = i;
            }
        }
        zone->count = count - zone->first;
        if (z < problem->bright_zones)
            problem->bright = count;
    }
    problem->dark = count - problem->bright;
    problem->speakers = 0;
    for (int speaker = 0; speaker < judging->filters->speakers; speaker++)
        if (judging->filters->on[programme][speaker])
            problem->speaker[problem->speakers++] = speaker;
    return problem;
}
