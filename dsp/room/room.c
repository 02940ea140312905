#include "dsp/room/room.h"

#include <stdlib.h>

#include "dsp/base/memory.h"
#include "dsp/room/box.h"
#include "dsp/room/microphones.h"
#include "dsp/room/model.h"
#include "dsp/room/points.h"

static const sz_room_model *const models[] = {&sz_point_model, &sz_piston_model, &sz_ism_model,
                                              &sz_modal_model, &sz_measured_model};

bool sz_same_receiver(const sz_receiver *a, const sz_receiver *b)
{
    return a->microphone == b->microphone && a->position.x == b->position.x &&
           a->position.y == b->position.y && a->position.z == b->position.z;
}

const char *sz_room_model_name(int index)
{
    return index >= 0 && index < SZ_COUNT(models) ? models[index]->name : NULL;
}

sz_status sz_room_check(const sz_room_settings *settings, const sz_array *array, sz_error *error)
{
    const sz_room_model *model = models[settings->model];
    if (array->kind == SZ_ARRAY_UNPLACED && !sz_room_is_measured(settings))
        return sz_refuse(error,
                         "room model \"%s\" needs the loudspeakers' positions: give array.line, "
                         "array.circle or array.speakers",
                         model->name);
    return model->check ? model->check(settings, array, error) : SZ_OK;
}

static sz_status check_points(const sz_room_settings *settings, const sz_region *region,
                              sz_role role, sz_error *error)
{
    sz_point points[SZ_MAX_POINTS];
    const int count = sz_region_points(region, role, points);
    if (count == 0)
        return sz_refuse(error, "it has no control points: list some in points");
    if (count > SZ_MAX_POINTS)
        return sz_refuse(error, "it has more than the limit of %d control points: %s",
                         SZ_MAX_POINTS,
                         region->shape == SZ_SHAPE_DISC ? "widen grid_spacing or reduce radius"
                                                        : "use a smaller grid");
    sz_status status = SZ_OK;
    for (int i = 0; models[settings->model]->walled && i < count && status == SZ_OK; i++)
        status = sz_box_check_point(settings, points[i], "its control point", error);
    return status;
}

sz_status sz_room_check_region(const sz_room_settings *settings, const sz_region *region,
                               sz_error *error)
{
    const bool measured = sz_room_is_measured(settings);
    if (measured && !settings->responses)
        return sz_refuse(error, "no measured responses are loaded");
    if (measured && (region->microphone_count > 0 || !region->placed))
        return sz_microphones_check(settings, region, error);
    if (!region->placed)
        return sz_refuse(error, "it needs a position in room model \"%s\"",
                         models[settings->model]->name);
    sz_status status = check_points(settings, region, SZ_BRIGHT, error);
    if (status == SZ_OK)
        status = check_points(settings, region, SZ_DARK, error);
    return status == SZ_OK && measured ? sz_microphones_check(settings, region, error) : status;
}

int sz_room_receivers(const sz_room_settings *settings, const sz_region *region, sz_role role,
                      sz_receiver receivers[SZ_MAX_POINTS])
{
    if (sz_room_is_measured(settings))
        return sz_microphones_receivers(settings, region, role, receivers);
    sz_point points[SZ_MAX_POINTS];
    const int count = sz_min(sz_region_points(region, role, points), SZ_MAX_POINTS);
    for (int i = 0; i < count; i++)
        receivers[i] = sz_receiver_at(points[i]);
    return count;
}

int sz_room_length(const sz_room_settings *settings, double rate)
{
    const sz_room_model *model = models[settings->model];
    return model->length ? model->length(settings, rate) : 0;
}

bool sz_room_is_free_field(const sz_room_settings *settings)
{
    return models[settings->model] == &sz_point_model;
}

bool sz_room_is_measured(const sz_room_settings *settings)
{
    return models[settings->model] == &sz_measured_model;
}

double sz_room_bandwidth(const sz_room_settings *settings, double rate)
{
    const bool loaded = sz_room_is_measured(settings) && settings->responses;
    return (loaded ? fmin(settings->responses->rate, rate) : rate) / 2;
}

sz_point sz_room_confine(const sz_room_settings *settings, sz_point point)
{
    return models[settings->model]->walled ? sz_box_confine(settings, point) : point;
}

sz_status sz_room_new(const sz_room_settings *settings, const sz_array *array, double rate,
                      const double band[2], sz_room **room, sz_error *error)
{
    *room = NULL;
    sz_status status = sz_room_check(settings, array, error);
    if (status != SZ_OK)
        return status;
    sz_room *made = malloc(sizeof *made);
    if (!made)
        return sz_out_of_memory(error);
    *made = (sz_room){models[settings->model], *settings, *array, rate, {band[0], band[1]}, NULL};
    if (made->model->prepare)
        status = made->model->prepare(made, error);
    if (status == SZ_OK)
        *room = made;
    else
        sz_room_free(made);
    return status;
}

sz_status sz_scene_room(const sz_scene *scene, sz_room **room, sz_error *error)
{
    double band[2];
    sz_scene_band(scene, band);
    return sz_room_new(&scene->room, &scene->array, scene->rate, band, room, error);
}

void sz_room_free(sz_room *room)
{
    if (room && room->state)
        room->model->release(room->state);
    free(room);
}

int sz_room_speakers(const sz_room *room)
{
    return room->array.count;
}

size_t sz_room_work_bytes(const sz_room *room, int fft_size)
{
    return room->model->work_bytes ? room->model->work_bytes(fft_size) : 0;
}

bool sz_room_spectrum(const sz_room *room, const sz_receiver *receiver, int speaker, int fft_size,
                      int bins, void *work, double *re, double *im)
{
    return room->model->spectrum(room, receiver, speaker, fft_size, bins, work, re, im);
}

void sz_room_at(const sz_room *room, const sz_receiver *receiver, double hz, double complex *h)
{
    for (int speaker = 0; speaker < room->array.count; speaker++)
        h[speaker] = room->model->at(room, receiver, speaker, hz);
}

double sz_room_variance(const sz_room *room, const sz_receiver *receiver, int speaker, double hz)
{
    return room->model->variance ? room->model->variance(room, receiver, speaker, hz) : 0;
}
