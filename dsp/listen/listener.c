#include "dsp/listen/listener.h"

/* The responses may grow by this as a listener walks away: about 17 m. */
static const double further_s = 0.05;

static sz_status find_head(const sz_scene *scene, int zone, sz_region *head, sz_error *error)
{
    *head = scene->zones[zone].region;
    if (sz_room_is_measured(&scene->room) && head->microphone_count)
        return head->microphone_count == 2
                   ? sz_room_check_region(&scene->room, head, error)
                   : sz_refuse(error, "lists %d microphones, and only two can stand for ears",
                               head->microphone_count);
    if (!head->placed)
        return sz_refuse(error, "needs a position for its listener's head");
    head->shape = SZ_SHAPE_HEAD;
    head->microphone_count = 0;
    return sz_room_check_region(&scene->room, head, error);
}

/* Notes where the listener is, and gives the responses of the left and the right ear there. */
static sz_status put(sz_listener *listener, const sz_scene *scene, const sz_room *room, int zone,
                     const sz_job *job, sz_responses **responses, sz_error *error)
{
    sz_region head;
    sz_receiver ears[SZ_MAX_POINTS];
    *responses = NULL;
    const sz_status status = find_head(scene, zone, &head, error);
    listener->position = head.position;
    listener->heading = head.heading;
    if (status != SZ_OK) {
        sz_error_prefix(error, "zone \"%s\"", scene->zones[zone].name);
        return status;
    }
    sz_room_receivers(&scene->room, &head, SZ_BRIGHT, ears);
    return sz_room_responses(room, ears, 2, 0, job, responses, error);
}

sz_status sz_listener_start(sz_listener *listener, const sz_scene *scene, const sz_room *room,
                            int zone, sz_room_playing how, const sz_job *job, sz_error *error)
{
    sz_responses *responses;
    sz_status status = put(listener, scene, room, zone, job, &responses, error);
    if (status == SZ_OK) {
        how.length = sz_max(how.length, responses->length) + (int)(further_s * responses->rate);
        listener->tail = how.length;
        status = sz_room_player_new(responses, how, &listener->player, error);
    }
    sz_responses_free(responses);
    return status;
}

bool sz_listener_has_moved(const sz_listener *listener, const sz_region *region)
{
    return !sz_same_point(listener->position, region->position) ||
           listener->heading != region->heading;
}

sz_status sz_listener_move(sz_listener *listener, const sz_scene *scene, const sz_room *room,
                           int zone, int fade_frames, const sz_job *job, sz_error *error)
{
    sz_responses *responses;
    sz_status status = put(listener, scene, room, zone, job, &responses, error);
    if (status == SZ_OK &&
        (status = sz_room_player_change(listener->player, responses, fade_frames, error)))
        sz_error_prefix(error, "zone \"%s\" is too far from where it started",
                        scene->zones[zone].name);
    sz_responses_free(responses);
    return status;
}
