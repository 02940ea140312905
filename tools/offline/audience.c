#include "tools/offline/audience.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/memory.h"
#include "dsp/listen/listener.h"
#include "engine/audio/denormals.h"
#include "tools/offline/loudness.h"

/* A block is about this long. Over each, the ears fade from one place to the next. */
static const double block_s = 0.02;

enum {
    ALL,
    OWN,
    OTHERS,
    STREAMS
};

typedef struct {
    sz_listener listener;
    sz_head_pose designed_from; /* the zone's place while its head is at `from` */
    sz_region from;
    sz_loudness *own, *others;
    sz_sound_file *file;
    double peak;
} member;

struct sz_audience {
    const sz_scene *designed;
    const sz_settings *settings;
    bool judged;
    const sz_job *job;
    sz_scene scene; /* as it truly is */
    sz_room *room;
    bool new_room;
    member members[SZ_MAX_ZONES];
    int block, filled;
    size_t left;     /* frames to write */
    float *sound;    /* [1 + programme][loudspeaker][block]: all of it, and then each alone */
    float *others;   /* [loudspeaker][block] */
    float *ears;     /* [stream][ear][block] */
    float *together; /* [block][ear] */
};

static sz_status take_judge(sz_audience *self, const sz_settings *judge, sz_error *error)
{
    sz_scene *scene = &self->scene;
    if (judge->scene.array.count != scene->array.count)
        return sz_refuse(error, "it has %d loudspeakers, but the design has %d",
                         judge->scene.array.count, scene->array.count);
    scene->room = judge->scene.room;
    if (judge->scene.array.kind != SZ_ARRAY_UNPLACED)
        scene->array = judge->scene.array;
    for (sz_zone *zone = scene->zones; zone < scene->zones + scene->zone_count; zone++) {
        const int theirs = sz_settings_find_zone(judge, zone->name);
        if (theirs < 0)
            return sz_refuse(error, "it has no zone \"%s\"", zone->name);
        zone->region = judge->scene.zones[theirs].region;
    }
    return sz_room_check(&scene->room, &scene->array, error);
}

static sz_status start_seat(sz_audience *self, int zone, int room_length, sz_error *error)
{
    member *own = &self->members[zone];
    own->from = self->scene.zones[zone].region;
    sz_status status = sz_loudness_new(self->scene.rate, &own->own, error);
    if (!status)
        status = sz_loudness_new(self->scene.rate, &own->others, error);
    const sz_room_playing how = {
        .period = self->block, .gain = 1, .streams = STREAMS, .length = room_length};
    return status ? status
                  : sz_listener_start(&own->listener, &self->scene, self->room, zone, how,
                                      self->job, error);
}

sz_status sz_audience_new(const sz_render_task *task, const sz_settings *judge, const sz_job *job,
                          sz_audience **audience, sz_error *error)
{
    sz_audience *self = *audience = calloc(1, sizeof *self);
    if (!self)
        return sz_out_of_memory(error);
    const sz_settings *settings = &task->scene->ready;
    const sz_scene *scene = self->designed = &settings->scene;
    memcpy(&self->scene, scene, sizeof *scene);
    self->settings = settings;
    self->judged = judge;
    self->job = job;
    self->block = sz_power_of_two(sz_min(sz_max((int)(block_s * scene->rate), 16), 8192));
    const size_t plane = self->block * sizeof(float);
    self->sound = sz_alloc((size_t)(1 + scene->programme_count) * scene->array.count, plane);
    self->others = sz_alloc(scene->array.count, plane);
    self->ears = sz_alloc(STREAMS, 2 * plane);
    self->together = sz_alloc(2, plane);
    if (!self->sound || !self->others || !self->ears || !self->together)
        return sz_out_of_memory(error);
    sz_status status = judge ? take_judge(self, judge, error) : SZ_OK;
    if (!status)
        status = sz_scene_room(&self->scene, &self->room, error);
    for (int zone = 0; !status && zone < scene->zone_count; zone++) {
        const sz_region *region = &scene->zones[zone].region;
        self->members[zone].designed_from =
            judge ? task->configured[zone] : (sz_head_pose){region->position, region->heading};
        status = start_seat(self, zone, judge ? 0 : task->room_length, error);
    }
    if (status && judge)
        sz_error_prefix(error, "the judge");
    return status;
}

void sz_audience_free(sz_audience *audience)
{
    if (!audience)
        return;
    for (member *each = audience->members; each < audience->members + SZ_MAX_ZONES; each++) {
        sz_room_player_free(each->listener.player);
        sz_loudness_free(each->own);
        sz_loudness_free(each->others);
    }
    sz_room_free(audience->room);
    free(audience->sound);
    free(audience->others);
    free(audience->ears);
    free(audience->together);
    free(audience);
}

int sz_audience_tail(const sz_audience *audience)
{
    int tail = 0;
    for (int zone = 0; zone < audience->scene.zone_count; zone++)
        tail = sz_max(tail, audience->members[zone].listener.tail - 1);
    return tail;
}

/* --- Moving. --- */

static sz_status follow_room(sz_audience *self, sz_error *error)
{
    if (self->judged || !memcmp(&self->scene.room, &self->designed->room, sizeof self->scene.room))
        return SZ_OK;
    memcpy(&self->scene.room, &self->designed->room, sizeof self->scene.room);
    sz_room_free(self->room);
    self->room = NULL;
    self->new_room = true;
    return sz_scene_room(&self->scene, &self->room, error);
}

static sz_status follow(sz_audience *self, const sz_tracking *tracking, sz_error *error)
{
    sz_status status = follow_room(self, error);
    for (int zone = 0; !status && zone < self->scene.zone_count; zone++) {
        member *own = &self->members[zone];
        sz_region *region = &self->scene.zones[zone].region;
        sz_head_pose pose;
        sz_tracking_head(tracking, self->settings, zone, &pose);
        region->position =
            sz_add(own->from.position, sz_subtract(pose.position, own->designed_from.position));
        region->heading = own->from.heading + (pose.heading - own->designed_from.heading);
        if (self->new_room || sz_listener_has_moved(&own->listener, region))
            status = sz_listener_move(&own->listener, &self->scene, self->room, zone, self->block,
                                      self->job, error);
    }
    self->new_room = false;
    if (!status)
        sz_room_trim(self->room);
    return status;
}

/* --- Hearing. --- */

/* Programme -1 is all of them together. */
static float *plane_of(const sz_audience *self, int programme, int speaker)
{
    return self->sound +
           ((size_t)(1 + programme) * self->scene.array.count + speaker) * self->block;
}

static void carry_to_ears(sz_audience *self, int zone)
{
    static const float silence[8192];
    const int speakers = self->scene.array.count, own = sz_scene_programme_of(&self->scene, zone);
    const size_t samples = (size_t)speakers * self->block;
    memset(self->others, 0, samples * sizeof(float));
    for (int programme = 0; programme < self->scene.programme_count; programme++) {
        const float *solo = plane_of(self, programme, 0);
        for (size_t i = 0; programme != own && i < samples; i++)
            self->others[i] += solo[i];
    }
    const float *in[STREAMS * SZ_MAX_SPEAKERS];
    for (int l = 0; l < speakers; l++) {
        in[ALL * speakers + l] = plane_of(self, -1, l);
        in[OWN * speakers + l] = own < 0 ? silence : plane_of(self, own, l);
        in[OTHERS * speakers + l] = self->others + (size_t)l * self->block;
    }
    float *out[STREAMS * 2];
    for (int i = 0; i < SZ_COUNT(out); i++)
        out[i] = memset(self->ears + (size_t)i * self->block, 0, self->block * sizeof(float));
    const uint64_t mode = sz_denormals_flush();
    sz_room_player_run(self->members[zone].listener.player, in, out);
    sz_denormals_restore(mode);
}

static const float *interleave(sz_audience *self, int stream)
{
    for (int i = 0; i < 2 * self->block; i++)
        self->together[i] = self->ears[(2 * stream + i % 2) * self->block + i / 2];
    return self->together;
}

static sz_status hear_block(sz_audience *self, sz_error *error)
{
    const size_t count = self->left < (size_t)self->block ? self->left : (size_t)self->block;
    sz_status status = SZ_OK;
    for (int zone = 0; !status && zone < self->scene.zone_count; zone++) {
        member *own = &self->members[zone];
        carry_to_ears(self, zone);
        for (int i = 0; i < 2 * self->block; i++)
            own->peak = fmax(own->peak, fabsf(self->ears[i]));
        status = sz_sound_put(own->file, interleave(self, ALL), count, error);
        if (!status)
            status = sz_loudness_add(own->own, interleave(self, OWN), count, error);
        if (!status)
            status = sz_loudness_add(own->others, interleave(self, OTHERS), count, error);
    }
    memset(self->sound, 0,
           (plane_of(self, self->scene.programme_count, 0) - self->sound) * sizeof(float));
    self->filled = 0;
    self->left -= count;
    return status;
}

static sz_status take(void *context, const sz_rendered *sound, sz_error *error)
{
    sz_audience *self = context;
    sz_status status = SZ_OK;
    for (int done = 0, some; !status && done < sound->frames; done += some) {
        some = sz_min(sound->frames - done, self->block - self->filled);
        for (int programme = -1; programme < self->scene.programme_count; programme++)
            for (int l = 0; l < self->scene.array.count; l++)
                memcpy(plane_of(self, programme, l) + self->filled,
                       (programme < 0 ? sound->all : sound->solo[programme])[l] + done,
                       some * sizeof(float));
        self->filled += some;
        if (self->filled == self->block && !(status = follow(self, sound->tracking, error)))
            status = hear_block(self, error);
    }
    return status;
}

sz_render_sink sz_audience_sink(sz_audience *audience, sz_sound_file *const *files, size_t frames)
{
    for (int zone = 0; zone < audience->scene.zone_count; zone++)
        audience->members[zone].file = files[zone];
    audience->left = frames;
    return (sz_render_sink){audience, take, true};
}

sz_status sz_audience_finish(sz_audience *audience, sz_heard heard[SZ_MAX_ZONES], sz_error *error)
{
    sz_status status = SZ_OK;
    while (!status && audience->left > 0)
        status = hear_block(audience, error);
    for (int zone = 0; zone < audience->scene.zone_count; zone++) {
        const member *own = &audience->members[zone];
        heard[zone] =
            (sz_heard){sz_loudness_lufs(own->own), sz_loudness_lufs(own->others), own->peak};
    }
    return status;
}
