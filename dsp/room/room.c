#include "dsp/room/room.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/memory.h"
#include "dsp/room/box.h"
#include "dsp/room/ear_filters.h"
#include "dsp/room/images.h"
#include "dsp/room/interpolation.h"
#include "dsp/room/microphones.h"
#include "dsp/room/model.h"
#include "dsp/room/neighbours.h"
#include "dsp/room/points.h"

static const sz_room_model *const models[] = {&sz_point_model, &sz_piston_model, &sz_ism_model,
                                              &sz_modal_model, &sz_measured_model};

enum {
    UNUSED_BYTES = 64 << 20 /* of tables that are kept in case a listener comes back */
};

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
        status = sz_box_check_point(
            settings, points[i], region->shape == SZ_SHAPE_HEAD ? "its ear" : "its control point",
            error);
    return status;
}

static sz_status check_head(const sz_room_settings *settings, sz_error *error)
{
    const sz_room_model *model = models[settings->model];
    if (model->no_heads)
        return sz_refuse(error, "room model \"%s\" cannot hold a head, since %s", model->name,
                         model->no_heads);
    return SZ_OK;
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
    sz_status status = region->shape == SZ_SHAPE_HEAD ? check_head(settings, error) : SZ_OK;
    if (status == SZ_OK)
        status = check_points(settings, region, SZ_BRIGHT, error);
    if (status == SZ_OK)
        status = check_points(settings, region, SZ_DARK, error);
    return status == SZ_OK && measured ? sz_microphones_check(settings, region, error) : status;
}

sz_status sz_room_check_zones(const sz_scene *scene, sz_error *error)
{
    for (int zone = 0; zone < scene->zone_count; zone++) {
        const sz_region *region = &scene->zones[zone].region;
        sz_status status = sz_room_check_region(&scene->room, region, error);
        if (status == SZ_OK && sz_room_interpolates(&scene->room, region) &&
            scene->array.kind == SZ_ARRAY_UNPLACED && !scene->room.responses->speaker_position)
            status = sz_refuse(error, "its responses would be interpolated, which needs the "
                                      "loudspeakers' positions: give array.line, array.circle or "
                                      "array.speakers");
        if (status != SZ_OK) {
            sz_error_prefix(error, "zone \"%s\"", scene->zones[zone].name);
            return status;
        }
    }
    return SZ_OK;
}

bool sz_room_interpolates(const sz_room_settings *settings, const sz_region *region)
{
    return sz_room_is_measured(settings) && region->microphone_count == 0 &&
           (settings->between == SZ_BETWEEN_INTERPOLATE || region->shape == SZ_SHAPE_HEAD);
}

bool sz_room_has_parts(const sz_room_settings *settings, const sz_region *region)
{
    return sz_room_interpolates(settings, region) ||
           (models[settings->model] == &sz_ism_model && settings->order > 0);
}

int sz_room_receivers(const sz_room_settings *settings, const sz_region *region, sz_role role,
                      sz_receiver receivers[SZ_MAX_POINTS])
{
    if (sz_room_is_measured(settings) && !sz_room_interpolates(settings, region))
        return sz_microphones_receivers(settings, region, role, receivers);
    sz_point points[SZ_MAX_POINTS];
    const int count = sz_min(sz_region_points(region, role, points), SZ_MAX_POINTS);
    for (int i = 0; i < count; i++) {
        receivers[i] = sz_receiver_at(points[i]);
        if (region->shape == SZ_SHAPE_HEAD)
            receivers[i].ear = sz_subtract(points[i], region->position);
    }
    return count;
}

int sz_room_length(const sz_room_settings *settings, double rate)
{
    const sz_room_model *model = models[settings->model];
    return model->length ? model->length(settings, rate) : 0;
}

int sz_room_decay(const sz_room_settings *settings, double rate)
{
    const sz_responses *responses = sz_room_is_measured(settings) ? settings->responses : NULL;
    if (responses && responses->decay > 0)
        return (int)fmin(responses->decay * rate / responses->rate, 1 << 26);
    if (models[settings->model] == &sz_ism_model && settings->t60 > 0)
        return (int)(0.6 * settings->t60 * rate);
    return sz_room_length(settings, rate);
}

bool sz_room_is_free_field(const sz_room_settings *settings)
{
    return models[settings->model] == &sz_point_model;
}

bool sz_scene_is_free_field(const sz_scene *scene)
{
    for (int zone = 0; zone < scene->zone_count; zone++)
        if (scene->zones[zone].region.shape == SZ_SHAPE_HEAD)
            return false;
    return sz_room_is_free_field(&scene->room);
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
    *made = (sz_room){models[settings->model], *settings,      *array, rate,
                      {band[0], band[1]},      sz_cache_new(), NULL};
    if (!made->cache)
        status = sz_out_of_memory(error);
    else if (made->model->prepare)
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
    if (room)
        sz_cache_free(room->cache);
    free(room);
}

int sz_room_speakers(const sz_room *room)
{
    return room->array.count;
}

size_t sz_room_work_bytes(const sz_room *room, int fft_size)
{
    return sz_room_model_work_bytes(&room->settings, fft_size);
}

size_t sz_room_model_work_bytes(const sz_room_settings *settings, int fft_size)
{
    const sz_room_model *model = models[settings->model];
    return model->work_bytes ? model->work_bytes(settings, fft_size) : 0;
}

size_t sz_room_kept_bytes(const sz_room_settings *settings, const sz_region *region, int speakers,
                          double rate, int bins, double step_hz)
{
    size_t bytes = 0;
    if (sz_room_interpolates(settings, region))
        bytes += sz_interpolation_kept_bytes(speakers, bins, step_hz) + UNUSED_BYTES / 4;
    if (region->shape != SZ_SHAPE_HEAD)
        return bytes;
    const double crossing_s = region->head_radius / settings->speed_of_sound;
    bytes += sz_arrival_cache_bytes(2 * M_PI * bins * step_hz * crossing_s, bins);
    if (models[settings->model]->walled)
        bytes += 2 * sz_ear_filters_bytes(crossing_s * rate) + sz_images_cache_bytes(settings);
    return bytes;
}

void sz_room_trim(sz_room *room)
{
    sz_cache_trim(room->cache, UNUSED_BYTES);
}

bool sz_room_arrival_spectrum(const sz_room *room, const sz_receiver *receiver, sz_arrival arrival,
                              int fft_size, int bins, double *re, double *im)
{
    memset(re, 0, bins * sizeof *re);
    memset(im, 0, bins * sizeof *im);
    return sz_arrival_add(arrival, receiver, room->settings.speed_of_sound, room->rate / fft_size,
                          bins, room->cache, re, im);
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

int sz_room_diffuse_receivers(const sz_room *room, sz_point centre,
                              sz_receiver receivers[SZ_DIFFUSE_RECEIVERS])
{
    return room->model->diffuse_receivers(room, centre, receivers);
}

double sz_room_unknown_share(const sz_room *room, const sz_receiver *receiver, double hz)
{
    if (receiver->part == SZ_DIRECT_SOUND)
        return sz_diffuse_energy(receiver, 2 * M_PI * hz / room->settings.speed_of_sound);
    const bool interpolated = sz_room_is_measured(&room->settings) && receiver->microphone < 0;
    return interpolated ? sz_neighbours_unknown_share(room, receiver, hz) : 0;
}
