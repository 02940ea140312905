#include "dsp/measure/microphones.h"

#include <stdio.h>
#include <string.h>

/* Control points nearer than this, in metres, share a microphone. */
static const double SAME_PLACE = 1e-4;

/* Where a zone's control points are does not depend on the room, which may not be measured yet. */
static const sz_room_settings FREE_FIELD = {.speed_of_sound = 343};

static int nearest(const sz_microphones *microphones, sz_point to)
{
    int best = 0;
    for (int i = 1; i < microphones->count; i++)
        if (sz_distance(microphones->probe[i].position, to) <
            sz_distance(microphones->probe[best].position, to))
            best = i;
    return best;
}

static sz_status too_many(sz_error *error)
{
    return sz_refuse(error, "the scene needs more than %d microphones, which is the limit",
                     SZ_MAX_MICROPHONES);
}

static sz_status add_control_points(const sz_room_settings *room, const sz_zone *zone,
                                    sz_microphones *to, sz_error *error)
{
    const sz_status status = sz_room_check_region(room, &zone->region, error);
    if (status != SZ_OK) {
        sz_error_prefix(error, "zone %s", zone->name);
        return status;
    }
    const sz_role roles[] = {SZ_DARK, SZ_BRIGHT};
    for (int r = 0; r < 2; r++) {
        sz_receiver probes[SZ_MAX_POINTS];
        const int count = sz_room_receivers(room, &zone->region, roles[r], probes);
        for (int i = 0; i < count; i++) {
            const sz_point at = probes[i].position;
            if (to->count && sz_distance(to->probe[nearest(to, at)].position, at) < SAME_PLACE)
                continue;
            if (to->count == SZ_MAX_MICROPHONES)
                return too_many(error);
            to->probe[to->count++] = probes[i];
        }
    }
    return SZ_OK;
}

static int highest_listed(const sz_scene *scene)
{
    int highest = 0;
    for (int zone = 0; zone < scene->zone_count; zone++)
        for (int i = 0; i < scene->zones[zone].region.microphone_count; i++)
            highest = sz_max(highest, scene->zones[zone].region.microphones[i]);
    return highest;
}

/* Then the file's microphones are not where the listeners are. */
static bool is_interpolated(const sz_scene *scene)
{
    for (int zone = 0; scene->room.responses && zone < scene->zone_count; zone++)
        if (sz_room_interpolates(&scene->room, &scene->zones[zone].region))
            return true;
    return false;
}

sz_status sz_microphones_of(const sz_scene *scene, sz_microphones *microphones, sz_error *error)
{
    const sz_responses *loaded = scene->room.responses;
    const sz_reading *reading = &scene->room.reading;
    const sz_point *positions = NULL;
    int count = highest_listed(scene);
    if (is_interpolated(scene)) {
        count = 0;
    } else if (loaded) {
        count = loaded->microphones;
        positions = loaded->microphone_position;
    } else if (reading->position_count) {
        if (count > reading->position_count)
            return sz_refuse(error, "a zone lists microphone %d, but only %d have positions", count,
                             reading->position_count);
        count = reading->position_count;
        positions = reading->positions;
    }
    if (count > SZ_MAX_MICROPHONES)
        return too_many(error);
    *microphones = (sz_microphones){.count = count, .placed = positions || !count};
    for (int i = 0; i < count; i++)
        microphones->probe[i] =
            (sz_receiver){.position = positions ? positions[i] : (sz_point){0, 0, 0},
                          .microphone = loaded ? i : -1};

    sz_status status = SZ_OK;
    for (int zone = 0; !count && status == SZ_OK && zone < scene->zone_count; zone++)
        status = add_control_points(loaded ? &scene->room : &FREE_FIELD, &scene->zones[zone],
                                    microphones, error);
    return status == SZ_OK && !microphones->count ? sz_refuse(error, "the config has no zones")
                                                  : status;
}

int sz_zone_microphones(const sz_microphones *microphones, const sz_scene *scene, int zone,
                        sz_role role, int numbers[SZ_MAX_POINTS])
{
    const sz_region *region = &scene->zones[zone].region;
    if (!scene->room.responses && region->microphone_count) {
        for (int i = 0; i < region->microphone_count; i++)
            numbers[i] = region->microphones[i] - 1;
        return region->microphone_count;
    }
    if (!scene->room.responses && !microphones->placed)
        return 0;
    sz_receiver probes[SZ_MAX_POINTS];
    const int count = sz_room_receivers(&scene->room, region, role, probes);
    for (int i = 0; i < count; i++)
        numbers[i] = probes[i].microphone >= 0 && !is_interpolated(scene)
                         ? probes[i].microphone
                         : nearest(microphones, probes[i].position);
    return count;
}

int sz_name_microphones(const bool *marked, int count, char *text, size_t size)
{
    int found = 0;
    for (int i = 0; i < count; i++)
        found += marked[i];
    snprintf(text, size, found == 1 ? "microphone" : "microphones");
    const char *joint = " ";
    for (int first = 0; first < count; first++) {
        if (!marked[first])
            continue;
        int last = first;
        while (last + 1 < count && marked[last + 1])
            last++;
        const size_t used = strlen(text);
        snprintf(text + used, size - used, last > first ? "%s%d-%d" : "%s%d", joint, first + 1,
                 last + 1);
        joint = ", ";
        first = last;
    }
    return found;
}
