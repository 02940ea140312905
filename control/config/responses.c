#include "control/config/responses.h"

#include <string.h>

#include "control/config/prepare.h"
#include "dsp/room/room.h"
#include "formats/responses/read.h"

/* Other programs' files often hold a temperature that nobody measured. */
static void take_temperature(sz_settings *settings)
{
    sz_room_settings *room = &settings->scene.room;
    const sz_responses *responses = room->responses;
    if (!room->measured_speed_of_sound && responses->source.aligned &&
        !isnan(responses->temperature))
        room->measured_speed_of_sound = sz_speed_of_sound(responses->temperature);
    sz_settings_assume_measured_air(settings);
}

sz_status sz_responses_load(sz_settings *settings, sz_error *error)
{
    sz_scene *scene = &settings->scene;
    if (!sz_room_is_measured(&scene->room))
        return SZ_OK;
    scene->room.responses = NULL;
    if (!scene->room.responses_path[0])
        return sz_room_check(&scene->room, &scene->array, error);
    const sz_responses_request request = {scene->room.responses_path, &scene->room.reading,
                                          scene->array.count, scene->array.dead};
    sz_settings_assume_measured_air(settings); /* the latency is found with it */
    sz_responses *responses = NULL;
    sz_status status = sz_responses_read(&request, &responses, error);
    if (status != SZ_OK)
        return status;
    status = sz_responses_prepare(scene, responses, error);
    if (status != SZ_OK) {
        sz_error_prefix(error, "%s", request.path);
        sz_responses_free(responses);
    } else {
        take_temperature(settings);
    }
    return status;
}

/* Attaching responses reads every sample, which a listener's move should not have to wait for. */
static bool are_used_alike(const sz_scene *now, const sz_scene *before)
{
    bool alike = now->zone_count == before->zone_count && now->array.count == before->array.count &&
                 !memcmp(now->array.dead, before->array.dead, sizeof now->array.dead);
    for (int zone = 0; alike && zone < now->zone_count; zone++) {
        const sz_region *a = &now->zones[zone].region, *b = &before->zones[zone].region;
        alike = a->microphone_count == b->microphone_count && a->placed == b->placed &&
                !memcmp(a->microphones, b->microphones, sizeof a->microphones);
    }
    return alike;
}

bool sz_responses_can_be_shared(const sz_room_settings *room, const sz_room_settings *loaded)
{
    return sz_room_is_measured(room) && loaded->responses &&
           !strcmp(room->responses_path, loaded->responses_path) &&
           !memcmp(&room->reading, &loaded->reading, sizeof room->reading);
}

sz_status sz_responses_reload(sz_settings *settings, const sz_settings *loaded, sz_error *error)
{
    sz_room_settings *room = &settings->scene.room;
    const sz_room_settings *old = &loaded->scene.room;
    if (!sz_responses_can_be_shared(room, old))
        return sz_responses_load(settings, error);
    const sz_status status = are_used_alike(&settings->scene, &loaded->scene)
                                 ? SZ_OK
                                 : sz_responses_attach(&settings->scene, old->responses, error);
    if (status != SZ_OK) {
        sz_error_prefix(error, "%s",
                        room->responses_path[0] ? room->responses_path : "the responses");
        return status;
    }
    room->responses = sz_responses_share(old->responses);
    take_temperature(settings);
    return SZ_OK;
}
