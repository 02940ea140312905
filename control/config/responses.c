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

sz_status sz_responses_reload(sz_settings *settings, const sz_settings *loaded, sz_error *error)
{
    const sz_room_settings *room = &settings->scene.room, *old = &loaded->scene.room;
    if (!sz_room_is_measured(room) || !old->responses ||
        strcmp(room->responses_path, old->responses_path) != 0 ||
        memcmp(&room->reading, &old->reading, sizeof room->reading) != 0)
        return sz_responses_load(settings, error);
    const sz_status status = sz_responses_attach(&settings->scene, old->responses, error);
    if (status != SZ_OK) {
        sz_error_prefix(error, "%s", room->responses_path);
        return status;
    }
    ((sz_responses *)old->responses)->sharers++;
    take_temperature(settings);
    return SZ_OK;
}
