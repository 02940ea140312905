/* Giving a scene its responses, from a file or from memory, and its filter sets, and checking it.
 */
#include <stdlib.h>
#include <string.h>

#include "control/config/config.h"
#include "control/config/filter_sets.h"
#include "control/config/prepare.h"
#include "control/config/responses.h"
#include "dsp/room/room.h"
#include "library/call.h"
#include "library/scene.h"

static sz_status copy_samples(const float *samples, size_t microphones, size_t speakers,
                              size_t length, double rate, sz_responses **copy, sz_error *error)
{
    if (!microphones || !speakers || !length)
        return sz_refuse(error, "there are none: the shape is %zu x %zu x %zu", microphones,
                         speakers, length);
    const sz_status status =
        sz_responses_make((double)speakers, (double)microphones, (double)length, rate, copy, error);
    if (!status)
        memcpy((*copy)->samples, samples, microphones * speakers * length * sizeof *samples);
    return status;
}

soundzone_status soundzone_scene_set_responses(soundzone_scene *scene, const float *samples,
                                               size_t microphones, size_t speakers, size_t length,
                                               double rate, soundzone_message message)
{
    sz_call call;
    sz_error *error = sz_call_begin(&call);
    sz_responses *copy = NULL;
    sz_status status = copy_samples(samples, microphones, speakers, length, rate, &copy, error);
    if (!status)
        status = sz_scene_assign(scene, "room.model=measured", error);
    if (status) {
        sz_responses_free(copy);
        sz_error_prefix(error, "the responses");
        return sz_call_end(&call, status, message);
    }
    memset(scene->given.scene.room.responses_path, 0, SZ_PATH_SIZE);
    sz_responses_free(scene->in_memory);
    scene->in_memory = copy;
    sz_responses_free((sz_responses *)scene->ready.scene.room.responses);
    scene->ready.scene.room.responses = NULL;
    return sz_call_end(&call, SZ_OK, message);
}

/* Preparing changes the samples, and a later key may ask for another tail or latency. */
static sz_status take_from_memory(const sz_responses *given, sz_settings *settings, sz_error *error)
{
    sz_responses *copy = NULL;
    sz_status status = copy_samples(given->samples, given->microphones, given->speakers,
                                    given->length, given->rate, &copy, error);
    sz_settings_assume_measured_air(settings);
    if (!status)
        status = sz_responses_prepare(&settings->scene, copy, error);
    if (status) {
        sz_responses_free(copy);
        sz_error_prefix(error, "the responses");
    }
    return status;
}

static sz_status find_responses(const soundzone_scene *scene, sz_settings *settings,
                                sz_error *error)
{
    const sz_room_settings *room = &settings->scene.room;
    if (scene->in_memory && sz_room_is_measured(room) && !room->responses_path[0] &&
        !sz_responses_can_be_shared(room, &scene->ready.scene.room))
        return take_from_memory(scene->in_memory, settings, error);
    return sz_responses_reload(settings, &scene->ready, error);
}

sz_status sz_scene_prepare_room(soundzone_scene *scene, sz_error *error)
{
    if (scene->is_ready)
        return SZ_OK;
    sz_settings *settings = malloc(sizeof *settings);
    if (!settings)
        return sz_out_of_memory(error);
    memcpy(settings, &scene->given, sizeof *settings);
    const sz_status status = find_responses(scene, settings, error);
    if (!status) {
        /* The sets stay until they have been read again. */
        settings->scene.filter_sets = scene->ready.scene.filter_sets;
        sz_responses_free((sz_responses *)scene->ready.scene.room.responses);
        memcpy(&scene->ready, settings, sizeof *settings);
    }
    free(settings);
    return status;
}

sz_status sz_scene_prepare(soundzone_scene *scene, sz_error *error)
{
    if (scene->is_ready)
        return SZ_OK;
    sz_status status = sz_scene_prepare_room(scene, error);
    if (!status) {
        const sz_filter_sets *earlier = scene->ready.scene.filter_sets;
        status = sz_filter_sets_load(&scene->ready, earlier, error);
        sz_filter_sets_free(earlier);
    }
    if (!status)
        status = sz_settings_check(&scene->ready, error);
    scene->is_ready = !status;
    if (status == SZ_BAD_INPUT && scene->path[0]) {
        sz_text_lock();
        sz_config_blame(scene->path, error);
        sz_text_unlock();
    }
    return status;
}
