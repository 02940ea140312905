#include "control/web/microphones.h"

#include <stdlib.h>

#include "dsp/design/zones/poses.h"
#include "dsp/room/microphones.h"
#include "dsp/room/neighbours.h"

enum {
    USED = 1,
    NEAREST = 2 /* to a place that is interpolated, so its neighbours are used too */
};

static void mark_receivers(const sz_room_settings *room, const sz_zone *zone, sz_role role,
                           unsigned char *marks)
{
    sz_receiver receivers[SZ_MAX_POINTS];
    sz_pose poses[SZ_MAX_POSES];
    const int points = sz_room_receivers(room, &zone->region, role, receivers);
    const int pose_count = sz_zone_poses(room, zone, points, SZ_MAX_POSES, poses);
    sz_region region = zone->region;
    for (int p = 0; p < pose_count; p++) {
        region.position = sz_add(zone->region.position, poses[p].shift);
        region.heading = zone->region.heading + poses[p].turn;
        const int count = sz_room_receivers(room, &region, role, receivers);
        for (const sz_receiver *each = receivers; each < receivers + count; each++)
            if (each->microphone >= 0)
                marks[each->microphone] |= USED;
            else
                marks[sz_nearest_microphone(room->responses, sz_receiver_centre(each))] |= NEAREST;
    }
}

cJSON *sz_microphones_in_use(const sz_room_settings *room, const sz_zone *zone, sz_role role)
{
    if (!sz_room_is_measured(room) || !room->responses->microphone_position)
        return cJSON_CreateArray();
    const int count = room->responses->microphones;
    unsigned char *marks = calloc(count, 1);
    if (!marks)
        return NULL;
    mark_receivers(room, zone, role, marks);
    for (int m = 0; m < count; m++) {
        if (!(marks[m] & NEAREST))
            continue;
        const sz_neighbours near = sz_neighbours_of(room->responses, m);
        for (int i = 0; i < near.count; i++)
            marks[near.microphone[i]] |= USED;
    }
    cJSON *list = cJSON_CreateArray();
    for (int m = 0; list && m < count; m++)
        if (marks[m])
            cJSON_AddItemToArray(list, cJSON_CreateNumber(m));
    free(marks);
    return list;
}
