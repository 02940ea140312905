#include "dsp/analysis/evaluation/judging.h"

#include <stdlib.h>
#include <string.h>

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

/* A sphere's response holds only for sound from outside it, and two cannot share a place. */
static sz_status check_head(const sz_scene *judged, int zone, sz_error *error)
{
    const sz_zone *own = &judged->zones[zone];
    const sz_region *head = &own->region;
    if (!head->placed || (sz_room_is_measured(&judged->room) && head->microphone_count > 0))
        return sz_refuse(error, "zone \"%s\" is a list of microphones, not a place for a head",
                         own->name);
    for (const sz_zone *other = judged->zones; other < own; other++)
        if (sz_distance(head->position, other->region.position) <
            head->head_radius + other->region.head_radius)
            return sz_refuse(error, "heads in zones \"%s\" and \"%s\" would overlap", other->name,
                             own->name);
    for (int l = 0; judged->array.kind != SZ_ARRAY_UNPLACED && l < judged->array.count; l++)
        if (sz_distance(head->position, judged->array.position[l]) < head->head_radius)
            return sz_refuse(error, "a head in zone \"%s\" would overlap loudspeaker %d", own->name,
                             l + 1);
    return SZ_OK;
}

static sz_status place_heads(sz_scene *judged, sz_error *error)
{
    sz_status status = SZ_OK;
    for (int zone = 0; zone < judged->zone_count && status == SZ_OK; zone++) {
        judged->zones[zone].region.shape = SZ_SHAPE_HEAD;
        status = check_head(judged, zone, error);
    }
    return status;
}

static sz_status check(const sz_scene *judged, const sz_conditions *conditions, sz_error *error)
{
    const bool measured = sz_room_is_measured(&judged->room);
    bool at_microphones = false;
    for (int zone = 0; zone < judged->zone_count; zone++)
        at_microphones |=
            measured && !sz_room_interpolates(&judged->room, &judged->zones[zone].region);
    if (at_microphones && conditions->between)
        return sz_refuse(
            error, "measured responses are known only at the microphones, not between "
                   "them: judge on other microphones, or with room.between = \"interpolate\"");
    if ((measured && conditions->speaker_error_m > 0) ||
        (at_microphones && (conditions->listener_error_m > 0 || conditions->heading_error_deg > 0)))
        return sz_refuse(error, "a position error needs a room model: measured responses are known "
                                "only where they were measured");
    sz_status status = sz_room_check(&judged->room, &judged->array, error);
    if (status == SZ_OK)
        status = sz_room_check_zones(judged, error);
    if (status != SZ_OK && conditions->judge)
        sz_error_prefix(error, "the judge");
    return status;
}

static bool same_place(const sz_receiver *a, const sz_receiver *b)
{
    sz_receiver moved = *a;
    moved.position = b->position;
    return sz_same_receiver(&moved, b) && sz_distance(a->position, b->position) < 1e-12;
}

/* A place is listed once for all inputs. Its bright and dark roles share it too, unless only one
 * of them moves. */
static void add_point(sz_judging *judging, sz_receiver receiver, const sz_problem_zone *stated,
                      int input)
{
    const int zone = (int)(stated->zone - judging->judged.zones);
    const sz_role role = stated->role;
    sz_judged_point *point = judging->points, *end = point + judging->point_count;
    for (; point < end; point++)
        if (point->zone == zone && !sz_counts_for(point->bright | point->dark, input) &&
            (!judging->conditions.ears || !point->dark == (role == SZ_BRIGHT)) &&
            same_place(&point->receiver, &receiver))
            break;
    if (point == end)
        judging->points[judging->point_count++] =
            (sz_judged_point){receiver, zone, 0, 0, stated->ear};
    *(role == SZ_BRIGHT ? &point->bright : &point->dark) |= 1U << input;
}

static void add_zone(sz_judging *judging, const sz_problem *problem, int z)
{
    const sz_problem_zone *stated = &problem->zone[z];
    const sz_region *region = &stated->zone->region;
    const sz_receiver *receivers = problem->receiver + stated->first;
    if (!judging->conditions.between) {
        for (int m = 0; m < stated->count; m++)
            add_point(judging, receivers[m], stated, problem->input);
    } else if (region->shape == SZ_SHAPE_HEAD || stated->ear != SZ_BOTH_EARS) {
        /* Nobody listens between the ears, so the listener moves as a lone point does. */
        const double half = region->grid_spacing / 2;
        for (int i = 0; i < 4 * stated->count; i++) {
            sz_receiver moved = receivers[i / 4];
            moved.position =
                sz_add(moved.position, (sz_point){i & 1 ? half : -half, i & 2 ? half : -half, 0});
            add_point(judging, moved, stated, problem->input);
        }
    } else {
        sz_point points[SZ_MAX_POINTS];
        const int count = sz_region_midpoints(region, stated->role, points);
        for (int i = 0; i < count; i++)
            add_point(judging, sz_receiver_at(points[i]), stated, problem->input);
    }
}

static sz_status choose_points(sz_judging *judging, sz_error *error)
{
    sz_stated_problem *stated = malloc(sizeof *stated);
    if (!stated)
        return sz_out_of_memory(error);
    for (int input = 0; input < judging->inputs; input++) {
        const sz_problem *problem = sz_problem_state(stated, &judging->judged, input);
        for (int z = 0; z < problem->zones; z++)
            add_zone(judging, problem, z);
    }
    free(stated);
    return SZ_OK;
}

static sz_status choose_bins(sz_judging *judging, sz_error *error)
{
    const sz_scene *scene = &judging->judged;
    const double bandwidth = fmin(sz_room_bandwidth(&scene->room, scene->rate),
                                  sz_room_bandwidth(&judging->designed->room, scene->rate));
    double narrowest = INFINITY, highest = 0;
    for (int input = 0; input < judging->inputs; input++) {
        const double *range = sz_scene_programme(scene, input)->design.band;
        int count = sz_third_octaves(range, 2 * bandwidth, judging->bands[input]);
        if (count == 0) {
            sz_error_set(error, "its band starts at %g Hz, but nothing is known above %g Hz",
                         range[0], bandwidth);
            sz_scene_blame(scene, sz_scene_input(scene, input).programme, error);
            return SZ_BAD_INPUT;
        }
        if (judging->conditions.mean_bands_only) {
            int first, last;
            sz_mean_bands(judging->bands[input][0].number, count, &first, &last);
            count = last - first + 1;
            memmove(judging->bands[input], judging->bands[input] + first, count * sizeof(sz_band));
        }
        judging->band_count[input] = count;
        const sz_band lowest = sz_third_octave(judging->bands[input][0].number);
        narrowest = fmin(narrowest, lowest.high_hz - lowest.low_hz);
        highest = fmax(highest, judging->bands[input][count - 1].high_hz);
    }
    /* An energy spectrum is the transform of a correlation, which is twice as long as the sound. */
    const int length = scene->taps + sz_room_length(&scene->room, scene->rate);
    const int fine = (int)fmin(BINS_IN_LOWEST_BAND * scene->rate / narrowest, FINEST_FFT);
    judging->fft_size = sz_power_of_two(sz_max(2 * length, fine));
    judging->step_hz = scene->rate / judging->fft_size;
    judging->bins = sz_min((int)lround(highest / judging->step_hz), judging->fft_size / 2) + 1;
    /* One input's spectra, and a few rows of scratch. */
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
    /* The poses that the design allowed for must not be those that judge it. */
    for (int zone = 0; zone < scene->zone_count; zone++)
        made->judged.zones[zone].tolerance = (sz_tolerance){0};
    made->designed = scene;
    made->filters = filters;
    made->job = job;
    made->conditions = *conditions;
    made->inputs = sz_scene_inputs(scene);
    sz_status status =
        conditions->judge ? take_judge(&made->judged, conditions->judge, error) : SZ_OK;
    if (status == SZ_OK && conditions->ears)
        status = place_heads(&made->judged, error);
    if (status == SZ_OK)
        status = check(&made->judged, conditions, error);
    if (status == SZ_OK)
        status = choose_bins(made, error);
    if (status == SZ_OK)
        status = choose_points(made, error);
    if (status != SZ_OK) {
        sz_judging_free(made);
        *judging = NULL;
    }
    return status;
}

void sz_judging_free(sz_judging *judging)
{
    if (!judging)
        return;
    for (int i = 0; i < judging->point_count; i++)
        for (int channel = 0; channel < 2; channel++)
            free(judging->target[i][channel]);
    free(judging->sample_bin);
    free(judging);
}

const sz_problem *sz_judging_problem(const sz_judging *judging, int input,
                                     sz_stated_problem *stated, int index[SZ_MAX_RECEIVERS])
{
    sz_problem *problem = sz_problem_state(stated, judging->designed, input);
    problem->speed_of_sound = judging->judged.room.speed_of_sound;
    problem->free_field = sz_scene_is_free_field(&judging->judged);
    int count = 0;
    for (int z = 0; z < problem->zones; z++) {
        sz_problem_zone *zone = &problem->zone[z];
        zone->first = count;
        for (int i = 0; i < judging->point_count; i++) {
            const sz_judged_point *point = &judging->points[i];
            if (&judging->designed->zones[point->zone] == zone->zone &&
                (zone->ear == SZ_BOTH_EARS || point->ear == SZ_BOTH_EARS ||
                 zone->ear == point->ear) &&
                sz_counts_for(z < problem->bright_zones ? point->bright : point->dark, input)) {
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
        if (judging->filters->on[input][speaker])
            problem->speaker[problem->speakers++] = speaker;
    return problem;
}
