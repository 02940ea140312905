#include "control/params/tracking.h"

#include <stdio.h>
#include <string.h>

#include "control/params/sections.h"

int sz_pose_zone(const sz_settings *settings, const char *address)
{
    char name[128];
    int end = 0;
    const bool found = sscanf(address, "/zone/%127[^/]/pose%n", name, &end) == 1 && end;
    return found && !address[end] ? sz_settings_find_zone(settings, name) : -1;
}

sz_status sz_pose_read(const sz_settings *settings, int zone, const cJSON *arguments,
                       sz_track_sample *sample, sz_error *error)
{
    const int count = cJSON_IsArray(arguments) ? cJSON_GetArraySize(arguments) : 0;
    if (count != 3 && count != 4)
        return sz_refuse(error, "takes x, y and heading, or x, y, z and heading, not %d argument%s",
                         count, count == 1 ? "" : "s");
    if (settings->scene.zones[zone].region.microphone_count)
        return sz_refuse(error, "the zone is given by its microphones, so it cannot be moved");
    double v[4];
    for (int i = 0; i < count; i++) {
        if (!cJSON_IsNumber(cJSON_GetArrayItem(arguments, i)))
            return sz_refuse(error, "argument %d must be a number", i + 1);
        v[i] = cJSON_GetArrayItem(arguments, i)->valuedouble;
    }
    *sample =
        (sz_track_sample){.pose = {{v[0], v[1], v[2]}, v[count - 1]}, .no_height = count == 3};
    return SZ_OK;
}

/* So that a coordinate that never changes stays the very number that it was. */
static double rounded(double value, double steps)
{
    return round(value * steps) / steps + 0.0;
}

static void put(sz_region *region, sz_head_pose pose)
{
    const sz_point p = pose.position;
    region->placed = true;
    region->position = (sz_point){rounded(p.x, 1e5), rounded(p.y, 1e5), rounded(p.z, 1e5)};
    region->heading = rounded(sz_wrap_degrees(pose.heading), 1e3);
}

/* Whether the scene holds with the zone there. It is left as it was. */
static bool can_take(sz_settings *settings, int zone, sz_head_pose pose, sz_error *why)
{
    const sz_point p = pose.position;
    if (fmax(fmax(fabs(p.x), fabs(p.y)), fabs(p.z)) > SZ_MAX_COORDINATE) {
        sz_error_set(why, "it is over %d m from the origin", SZ_MAX_COORDINATE);
        return false;
    }
    sz_region *region = &settings->scene.zones[zone].region;
    const sz_head_pose before = {region->position, region->heading};
    const bool placed = region->placed;
    put(region, pose);
    const bool holds = sz_settings_check(settings, why) == SZ_OK;
    region->placed = placed;
    region->position = before.position;
    region->heading = before.heading;
    return holds;
}

double sz_tracking_lead(const sz_tracking *tracking, const sz_settings *settings, int zone)
{
    const sz_scene *scene = &settings->scene;
    if (!settings->tracker.smooth || !settings->tracker.predict)
        return 0;
    /* The modelling delay is no part of it: a swap changes what leaves the loudspeakers at once. */
    double way = 0;
    for (int l = 0; scene->array.kind != SZ_ARRAY_UNPLACED && l < scene->array.count; l++)
        way += sz_distance(scene->array.position[l], scene->zones[zone].region.position);
    return settings->tracker.latency_ms / 1000 + tracking->delay_s +
           way / scene->array.count / scene->room.speed_of_sound;
}

/* A prediction may lie beyond a wall that the listener never reaches. */
static bool move_zone(sz_tracking *tracking, sz_settings *settings, int zone, double now)
{
    const sz_track *track = &tracking->tracks[zone];
    const double lead_s = sz_tracking_lead(tracking, settings, zone);
    sz_head_pose pose = settings->tracker.smooth
                            ? sz_track_pose(track, lead_s > 0 ? now + lead_s : 0)
                            : track->last;
    if (settings->tracking[zone].hold || (!can_take(settings, zone, pose, NULL) &&
                                          !can_take(settings, zone, pose = track->last, NULL)))
        return false;
    sz_region *region = &settings->scene.zones[zone].region;
    const sz_head_pose before = {region->position, region->heading};
    const bool placed = region->placed;
    put(region, pose);
    const bool moved = !placed || sz_distance(before.position, region->position) > 0 ||
                       before.heading != region->heading;
    tracking->moves += moved;
    tracking->put[zone] = (sz_head_pose){region->position, region->heading};
    return moved;
}

static bool is_where_put(const sz_tracking *tracking, const sz_settings *settings, int zone)
{
    const sz_region *region = &settings->scene.zones[zone].region;
    return region->heading == tracking->put[zone].heading &&
           sz_same_point(region->position, tracking->put[zone].position);
}

bool sz_tracking_head(const sz_tracking *tracking, const sz_settings *settings, int zone,
                      sz_head_pose *head)
{
    const sz_region *region = &settings->scene.zones[zone].region;
    const bool recorded = tracking->recorded_zones >> zone & 1;
    const bool tracked = tracking->tracks[zone].taken &&
                         (settings->tracking[zone].hold || is_where_put(tracking, settings, zone));
    *head = recorded  ? tracking->recorded[zone]
            : tracked ? tracking->tracks[zone].last
                      : (sz_head_pose){region->position, region->heading};
    return recorded || tracked;
}

/* A lost listener's zone goes back from its predicted place, unless a user has moved it since. */
static bool is_ahead(const sz_tracking *tracking, const sz_settings *settings, int zone)
{
    return sz_track_is_moving(&tracking->tracks[zone]) && is_where_put(tracking, settings, zone);
}

bool sz_tracking_add(sz_tracking *tracking, sz_settings *settings, int zone, double now,
                     sz_track_sample sample)
{
    sz_track *track = &tracking->tracks[zone];
    const sz_region *region = &settings->scene.zones[zone].region;
    if (sample.no_height)
        sample.pose.position.z = region->position.z;
    if (sample.no_heading)
        sample.pose.heading = region->heading;
    const sz_head_pose pose = sample.pose;
    const bool finite = isfinite(sz_dot(pose.position, pose.position) + pose.heading);
    sz_error why = {""};
    const bool outside = !sample.unseen && finite && !can_take(settings, zone, pose, &why);
    sample.unseen |= outside;
    const bool ahead = is_ahead(tracking, settings, zone);
    const uint64_t late = track->out_of_order;
    sz_track_add(track, now, &sample);
    if (track->out_of_order != late)
        return false;
    sz_error_set(&tracking->outside[zone], "%s", outside ? why.text : "");
    return (track->state == SZ_TRACK_GOOD || ahead) && move_zone(tracking, settings, zone, now);
}

bool sz_tracking_wait(sz_tracking *tracking, sz_settings *settings, double now, double *again_at)
{
    bool moved = false;
    for (int zone = 0; zone < settings->scene.zone_count; zone++) {
        sz_track *track = &tracking->tracks[zone];
        const bool ahead = is_ahead(tracking, settings, zone);
        *again_at = fmin(*again_at, sz_track_wait(track, now));
        if (ahead && !sz_track_is_moving(track))
            moved |= move_zone(tracking, settings, zone, now);
    }
    return moved;
}

sz_tracking_state sz_tracking_state_of(const sz_tracking *tracking, const sz_settings *settings,
                                       int zone, sz_error *reason)
{
    static const char *const reasons[] = {
        [SZ_TRACK_EMPTY] = "",
        [SZ_TRACK_GOOD] = "",
        [SZ_TRACK_UNSEEN] = "the tracker does not see the listener",
        [SZ_TRACK_INVALID] = "the pose is not a finite number",
        [SZ_TRACK_JUMPED] = "the pose jumped further than a head can move",
        [SZ_TRACK_STOPPED] = "poses have stopped arriving"};
    const sz_track_state state = tracking->tracks[zone].state;
    if (state == SZ_TRACK_UNSEEN && tracking->outside[zone].text[0])
        sz_error_set(reason, "the listener is out of bounds: %s", tracking->outside[zone].text);
    else
        sz_error_set(reason, "%s", reasons[state]);
    if (settings->tracking[zone].hold)
        return SZ_HELD;
    if (state == SZ_TRACK_EMPTY)
        return settings->tracker.protocol && settings->tracking[zone].id[0] ? SZ_AWAITED
                                                                            : SZ_UNTRACKED;
    return state == SZ_TRACK_GOOD ? SZ_TRACKED : SZ_LOST;
}
