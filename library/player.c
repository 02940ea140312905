/* The daemon's audio path and designer, driven by the caller's threads. */
#include "library/player.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/cpu.h"
#include "dsp/design/methods/file.h"
#include "engine/audio/move.h"
#include "library/call.h"
#include "library/filters.h"
#include "library/scene.h"

struct soundzone_player {
    sz_path *path;
    int solo_count;
    sz_path *solos[SZ_MAX_INPUTS];
    int taps;      /* the path's, with room for any of the scene's filter sets */
    bool any_taps; /* up to those */
    const sz_trim *cancelled;
    sz_designer *designer;
    sz_responses *responses; /* which the designer remembers */
    /* What was last handed to the path. The filters have their trims. */
    sz_scene scene;
    sz_filters *filters;
    sz_design_report report;
    bool designed; /* the filters are not the caller's */
    bool quick;    /* they are for a listener who moves, and not yet the scene's own */
    uint64_t filters_serial, mix_serial;
};

static sz_status design(soundzone_player *player, const soundzone_scene *handle, bool quick,
                        sz_filters **filters, sz_design_report *report, sz_error *error)
{
    const sz_scene *scene = &handle->ready.scene;
    if (!player->designer || player->responses != scene->room.responses) {
        sz_designer_free(player->designer);
        sz_responses_free(player->responses);
        player->designer = sz_designer_new(sz_cpu_flags());
        player->responses = sz_responses_share(scene->room.responses);
        player->designed = false;
    }
    *filters = sz_filters_new(sz_scene_inputs(scene), scene->array.count, scene->taps);
    if (!player->designer || !*filters)
        return sz_out_of_memory(error);
    sz_workers *workers = sz_scene_workers(handle);
    const sz_job job = sz_workers_job(workers);
    const sz_status status = (quick ? sz_designer_follow : sz_designer_run)(
        player->designer, scene, &job, *filters, report, error);
    sz_workers_free(workers);
    return status;
}

static bool are_playing(const soundzone_player *player, const sz_filters *filters)
{
    return player->filters &&
           !memcmp(player->filters->samples, filters->samples,
                   filters->stride * filters->inputs * filters->speakers * sizeof(float));
}

static sz_status lengthen(sz_filters **filters, int taps, sz_error *error)
{
    sz_filters *from = *filters, *to = sz_filters_new(from->inputs, from->speakers, taps);
    if (!to)
        return sz_out_of_memory(error);
    memcpy(to->on, from->on, sizeof to->on);
    for (int input = 0; input < to->inputs; input++)
        for (int l = 0; l < to->speakers; l++)
            memcpy(sz_filter(to, input, l), sz_filter(from, input, l), from->taps * sizeof(float));
    sz_filters_free(from);
    *filters = to;
    return SZ_OK;
}

static sz_status trim(sz_filters *filters, const sz_scene *scene, const sz_trim *cancelled,
                      sz_error *error)
{
    if (!cancelled)
        return sz_filters_trim(filters, scene, error);
    sz_scene *rest = malloc(sizeof *rest);
    if (!rest)
        return sz_out_of_memory(error);
    memcpy(rest, scene, sizeof *rest);
    for (int l = 0; l < scene->array.count; l++) {
        rest->array.trim[l].gain_db -= cancelled[l].gain_db;
        rest->array.trim[l].delay_ms -= cancelled[l].delay_ms;
        rest->array.trim[l].inverted ^= cancelled[l].inverted;
    }
    const sz_status status = sz_filters_trim(filters, rest, error);
    free(rest);
    return status;
}

static sz_status change_filters(soundzone_player *player, const soundzone_scene *handle,
                                const float *taps, size_t count, bool moving, sz_error *error)
{
    const sz_scene *scene = &handle->ready.scene;
    const bool quick = moving && sz_designer_can_follow(scene);
    if (!taps && player->designed && (quick || !player->quick) &&
        !memcmp(&player->scene, scene, sizeof *scene))
        return SZ_OK;
    sz_filters *filters = NULL;
    sz_design_report report;
    sz_status status = taps ? sz_filters_import(scene, taps, count, &filters, &report, error)
                            : design(player, handle, quick, &filters, &report, error);
    if (!status)
        status = trim(filters, scene, player->cancelled, error);
    if (!status && filters->taps < player->taps)
        status = lengthen(&filters, player->taps, error);
    if (status) {
        sz_filters_free(filters);
        return status;
    }
    const bool move = !taps && player->designed && sz_is_move(&player->scene, scene);
    if (!are_playing(player, filters)) {
        player->filters_serial++;
        for (int i = -1; i < player->solo_count; i++)
            (move ? sz_path_set_moved_filters : sz_path_set_filters)(
                i < 0 ? player->path : player->solos[i], filters, player->filters_serial);
    }
    sz_filters_free(player->filters);
    player->filters = filters;
    player->report = report;
    player->designed = !taps;
    player->quick = quick;
    memcpy(&player->scene, scene, sizeof *scene);
    return SZ_OK;
}

static sz_mix unlimited(sz_mix mix)
{
    mix.ceiling_db = 300;
    return mix;
}

static sz_status make_paths(soundzone_player *player, const sz_settings *settings,
                            sz_player_room room, sz_error *error)
{
    sz_path_shape shape = sz_path_shape_for(&settings->scene, room.period);
    shape.taps = player->taps = room.taps ? room.taps : sz_scene_most_taps(&settings->scene);
    player->any_taps = room.taps > 0;
    player->cancelled = room.cancelled;
    player->solo_count = room.solos;
    for (int i = -1; i < room.solos; i++) {
        const sz_mix mix = i < 0 ? settings->mix : unlimited(settings->mix);
        sz_path **path = i < 0 ? &player->path : &player->solos[i];
        const sz_status status = sz_path_new(&shape, &mix, path, error);
        if (status)
            return status;
        sz_path_skip_fade_in(*path);
    }
    return SZ_OK;
}

static sz_status start(soundzone_scene *scene, const float *filters, size_t count,
                       sz_player_room room, soundzone_player **player, char *message)
{
    sz_call call;
    sz_error *error = sz_call_begin(&call);
    *player = calloc(1, sizeof **player);
    sz_status status = *player ? sz_scene_prepare(scene, error) : sz_out_of_memory(error);
    if (!status)
        status = make_paths(*player, &scene->ready, room, error);
    if (!status)
        status = change_filters(*player, scene, filters, count, false, error);
    if (status) {
        soundzone_player_free(*player);
        *player = NULL;
    }
    return sz_call_end(&call, status, message);
}

soundzone_status soundzone_player_new(soundzone_scene *scene, const float *filters, size_t count,
                                      int period, soundzone_player **player,
                                      soundzone_message message)
{
    return start(scene, filters, count, (sz_player_room){.period = period}, player, message);
}

sz_status sz_new_player(soundzone_scene *scene, sz_player_room room, soundzone_player **player,
                        sz_error *error)
{
    return start(scene, NULL, 0, room, player, error->text);
}

void soundzone_player_free(soundzone_player *player)
{
    if (player) {
        sz_path_free(player->path);
        for (int i = 0; i < player->solo_count; i++)
            sz_path_free(player->solos[i]);
        sz_designer_free(player->designer);
        sz_responses_free(player->responses);
        sz_filters_free(player->filters);
    }
    free(player);
}

static sz_status check_shape(const soundzone_player *player, const sz_scene *scene, sz_error *error)
{
    const sz_scene *playing = &player->scene;
    const bool same_taps = scene->taps <= player->taps &&
                           (player->any_taps || scene->asked_taps == playing->asked_taps);
    const sz_path_shape before = sz_path_shape_for(playing, 0), now = sz_path_shape_for(scene, 0);
    const char *changed = now.rate != before.rate                       ? "rate"
                          : !same_taps                                  ? "taps"
                          : now.outputs != before.outputs               ? "number of loudspeakers"
                          : now.inputs != before.inputs                 ? "number of inputs"
                          : now.right_channels != before.right_channels ? "pairs of inputs"
                                                                        : NULL;
    return changed ? sz_refuse(error, "the %s cannot change in a player; make a new one", changed)
                   : SZ_OK;
}

static sz_status update(soundzone_player *player, soundzone_scene *scene, const float *filters,
                        size_t count, bool moving, char *message)
{
    sz_call call;
    sz_error *error = sz_call_begin(&call);
    sz_status status = sz_scene_prepare(scene, error);
    if (!status)
        status = check_shape(player, &scene->ready.scene, error);
    if (!status)
        status = change_filters(player, scene, filters, count, moving, error);
    if (!status)
        sz_path_set_mix(player->path, &scene->ready.mix, ++player->mix_serial);
    const sz_mix solo_mix = unlimited(scene->ready.mix);
    for (int i = 0; !status && i < player->solo_count; i++)
        sz_path_set_mix(player->solos[i], &solo_mix, player->mix_serial);
    return sz_call_end(&call, status, message);
}

soundzone_status soundzone_player_update(soundzone_player *player, soundzone_scene *scene,
                                         const float *filters, size_t count,
                                         soundzone_message message)
{
    return update(player, scene, filters, count, false, message);
}

sz_status sz_update_player(soundzone_player *player, soundzone_scene *scene, bool moving,
                           sz_error *error)
{
    return update(player, scene, NULL, 0, moving, error->text);
}

sz_path *sz_solo_of_player(const soundzone_player *player, int index)
{
    return player->solos[index];
}

const sz_path *sz_path_of_player(const soundzone_player *player)
{
    return player->path;
}

soundzone_status soundzone_player_report(const soundzone_player *player, soundzone_report **report,
                                         soundzone_message message)
{
    sz_call call;
    sz_error *error = sz_call_begin(&call);
    sz_meters meters;
    sz_path_meters(player->path, &meters);
    sz_json json = {cJSON_CreateObject(), false};
    sz_json_number(&json, json.root, "latency", sz_path_latency(player->path));
    sz_json_add(&json, json.root, "settled",
                cJSON_CreateBool(sz_path_settled_filters(player->path) == player->filters_serial &&
                                 sz_path_settled_mix(player->path) == player->mix_serial));
    sz_json_number(&json, json.root, "limited_frames", (double)meters.limited_frames);
    sz_json_number(&json, json.root, "bad_samples", (double)meters.bad_samples);
    cJSON *list = sz_json_add(&json, json.root, "inputs", cJSON_CreateArray());
    for (int input = 0; input < player->filters->inputs; input++)
        sz_json_number(&json, sz_json_input(&json, list, &player->scene, &player->report, input),
                       "rise_db", meters.rises[input] ? meters.rise_db[input] : 0);
    return sz_call_end(&call, sz_json_finish(&json, report, error), message);
}

void soundzone_player_process(soundzone_player *player, const float *const *inputs,
                              float *const *outputs)
{
    sz_path_process(player->path, inputs, outputs);
}
