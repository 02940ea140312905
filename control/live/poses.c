/* The hub's tracking. Poses are no part of a change: each stands or falls alone. */
#include "control/live/hub_inside.h"
#include "control/live/packet.h"
#include "engine/clock.h"
#include "engine/log.h"

/* Tracked places are saved this seldom, to spare the disk. */
static const double save_gap_s = 300;

/* The caller of each of these holds the lock. */

bool sz_hub_tracks(const sz_hub *hub, int zone)
{
    const sz_tracking_state state =
        sz_tracking_state_of(&hub->tracking, &hub->settings, zone, NULL);
    return state == SZ_TRACKED || state == SZ_LOST;
}

static void measure_delay(sz_hub *hub)
{
    hub->tracking.delay_s = sz_engine_move_delay(&hub->engine);
}

static void record_heads(sz_hub *hub, const char *sender)
{
    for (int zone = 0; zone < hub->settings.scene.zone_count; zone++) {
        sz_head_pose head;
        const bool known = sz_tracking_head(&hub->tracking, &hub->settings, zone, &head);
        const uint64_t number = known ? hub->tracking.tracks[zone].taken : 0;
        if (number != hub->recorded_poses[zone])
            sz_record_head(hub->record, sender, hub->settings.scene.zones[zone].name,
                           known ? &head : NULL);
        hub->recorded_poses[zone] = number;
    }
}

static void publish(sz_hub *hub, const char *sender, bool moved)
{
    record_heads(hub, sender);
    if (moved) {
        hub->settings_revision = hub->mark.scene = ++hub->mark.revision;
        sz_redesign_track(hub->engine.redesign, &hub->settings.scene, hub->mark.scene);
        hub->save_poses_at = fmin(hub->save_poses_at, sz_now() + save_gap_s);
    }
    bool news = moved;
    for (int zone = 0; zone < hub->settings.scene.zone_count; zone++) {
        const sz_track_state state = hub->tracking.tracks[zone].state;
        if (state == hub->logged[zone])
            continue;
        hub->logged[zone] = state;
        news = true;
        sz_error reason;
        const char *name = hub->settings.scene.zones[zone].name;
        sz_tracking_state_of(&hub->tracking, &hub->settings, zone, &reason);
        sz_record_note(hub->record, "tracking: zone %s is %s%s", name,
                       reason.text[0] ? "lost: " : "tracked", reason.text);
        if (reason.text[0])
            sz_log(SZ_LOG_WARNING, "zone %s is lost, and stays where it is: %s", name, reason.text);
        else
            sz_log(SZ_LOG_INFO, "zone %s is tracked", name);
    }
    if (news)
        sz_wake_raise(hub->engine.news);
}

static sz_status take_pose(sz_hub *hub, int zone, double time, const cJSON *arguments, bool *moved,
                           sz_error *error)
{
    sz_track_sample sample;
    const sz_status status = sz_pose_read(&hub->settings, zone, arguments, &sample, error);
    if (status != SZ_OK)
        return status;
    measure_delay(hub);
    *moved |= sz_tracking_add(&hub->tracking, &hub->settings, zone, time, sample);
    sz_error reason;
    /* In a blind comparison the reason might tell of the room. */
    if (sz_tracking_state_of(&hub->tracking, &hub->settings, zone, &reason) == SZ_LOST &&
        !hub->blind)
        return sz_refuse(error, "%s", reason.text);
    return SZ_OK;
}

sz_status sz_hub_take_poses(sz_hub *hub, const char *sender, const cJSON *messages, double time,
                            const char **refused, sz_error *error)
{
    sz_status status = SZ_OK;
    bool moved = false;
    for (const cJSON *each = messages->child; each; each = each->next) {
        const char *address = sz_message_address(each);
        const int zone = address ? sz_pose_zone(&hub->settings, address) : -1;
        if (zone < 0)
            continue;
        sz_error why;
        if (take_pose(hub, zone, time, sz_message_arguments(each), &moved, &why) != SZ_OK) {
            sz_record_message(hub->record, sender, each, why.text);
            status = sz_refuse(error, "%s", why.text);
            *refused = address;
        }
    }
    publish(hub, sender, moved);
    return status;
}

/* These take it themselves. */

void sz_hub_track(sz_hub *hub, const sz_tracker_news *news)
{
    pthread_mutex_lock(&hub->lock);
    hub->tracker.packets++;
    if (news->problem[0]) {
        hub->tracker.refused++;
        hub->tracker.problem_at = news->time;
        sz_error_set(&hub->tracker.problem, "%s", news->problem);
        sz_log(SZ_LOG_WARNING, "refused a tracker's packet %s", news->problem);
    }
    if (news->other_ids[0])
        sz_error_set(&hub->tracker.other_ids, "%s", news->other_ids);
    measure_delay(hub);
    bool moved = false;
    for (int zone = 0; zone < hub->settings.scene.zone_count; zone++)
        if (news->zones >> zone & 1)
            moved |= sz_tracking_add(&hub->tracking, &hub->settings, zone, news->time,
                                     news->samples[zone]);
    publish(hub, "tracker", moved);
    pthread_mutex_unlock(&hub->lock);
}

double sz_hub_wait_for_poses(sz_hub *hub)
{
    pthread_mutex_lock(&hub->lock);
    const double now = sz_now();
    double again_at = INFINITY;
    publish(hub, "soundzoned", sz_tracking_wait(&hub->tracking, &hub->settings, now, &again_at));
    if (now >= hub->save_poses_at) {
        hub->save_poses_at = INFINITY;
        sz_wake_raise(hub->unsaved);
    }
    again_at = fmin(again_at, hub->save_poses_at);
    pthread_mutex_unlock(&hub->lock);
    return again_at;
}
