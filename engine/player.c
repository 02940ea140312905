#include "engine/player.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "engine/audio/move.h"
#include "engine/audio/resume.h"
#include "engine/clock.h"
#include "engine/log.h"

/* The memory budget has room for one path. A second may be this large, while one takes over. */
static const size_t spare_bytes = 64 << 20;

struct sz_player {
    sz_gate gate;

    /* Held through slow work, and taken before `lock`. */
    pthread_mutex_t loading;
    int period, rate;
    sz_path_shape shape;
    uint64_t design_revision;
    sz_filters *trimmed; /* made at the first trim */
    sz_scene scratch;
    sz_rise rises[SZ_MAX_INPUTS]; /* as the last path left them */

    /* Only ever held briefly. `design` and `path` are written under both, and read under either. */
    pthread_mutex_t lock;
    sz_playing design;
    sz_path *path;
    sz_path *next_path; /* while it takes over */
    sz_mix mix;
    uint64_t mix_revision, mix_serial;
    sz_player_state state; /* with the counts of earlier paths only */
};

sz_player *sz_player_new(sz_wake news)
{
    sz_player *player = calloc(1, sizeof *player);
    if (!player)
        return NULL;
    player->gate.news = news;
    pthread_mutex_init(&player->loading, NULL);
    pthread_mutex_init(&player->lock, NULL);
    return player;
}

void sz_player_free(sz_player *player)
{
    if (!player)
        return;
    sz_path_free(player->path);
    sz_filters_free(player->design.filters);
    sz_filters_free(player->trimmed);
    pthread_mutex_destroy(&player->lock);
    pthread_mutex_destroy(&player->loading);
    free(player);
}

void sz_player_keep_timeline(sz_player *player, sz_timeline *timeline)
{
    player->gate.timeline = timeline;
}

sz_gate *sz_player_gate(sz_player *player)
{
    return &player->gate;
}

static void fade_out(sz_player *player, bool for_good)
{
    pthread_mutex_lock(&player->lock);
    const double period_s =
        player->state.rate ? (double)player->state.period / player->state.rate : 0;
    pthread_mutex_unlock(&player->lock);
    sz_gate_fade_out(&player->gate, for_good, period_s);
}

static void read_state(const sz_player *player, sz_player_state *state)
{
    *state = player->state;
    if (!player->path)
        return;
    sz_path_meters(player->path, &state->meters);
    state->meters.limited_frames += player->state.meters.limited_frames;
    state->meters.bad_samples += player->state.meters.bad_samples;
    state->settled_scene = sz_path_settled_filters(player->path);
    state->settled_mix = sz_path_settled_mix(player->path);
    state->latency = sz_path_latency(player->path) + player->design.scene.delay;
    state->kernel = sz_path_kernel_name(player->path);
    state->sounding = true;
}

/* Frees the path, which the audio thread has let go of. The next one, if any, takes its place. */
static void drop_path(sz_player *player)
{
    sz_path *path = player->path;
    if (path)
        sz_path_get_rises(path, player->rises);
    sz_player_state last;
    pthread_mutex_lock(&player->lock);
    read_state(player, &last);
    player->state = (sz_player_state){.period = player->period,
                                      .rate = player->rate,
                                      .memory_locked = player->next_path && last.memory_locked,
                                      .meters = {.limited_frames = last.meters.limited_frames,
                                                 .bad_samples = last.meters.bad_samples}};
    player->path = player->next_path;
    player->next_path = NULL;
    pthread_mutex_unlock(&player->lock);
    sz_path_free(path);
}

/* Makes *filters fit to hold a copy of `like`. */
static bool reshape(sz_filters **filters, const sz_filters *like)
{
    if (!*filters || (*filters)->taps != like->taps) {
        sz_filters_free(*filters);
        *filters = sz_filters_new(like->inputs, like->speakers, like->taps);
    }
    return *filters;
}

/* Points *filters at a trimmed copy, if the scene has any trim. */
static sz_status trim(sz_player *player, const sz_scene *scene, const sz_filters **filters,
                      sz_error *error)
{
    static const sz_trim none[SZ_MAX_SPEAKERS];
    if (memcmp(scene->array.trim, none, sizeof none) == 0)
        return SZ_OK;
    if (!reshape(&player->trimmed, *filters))
        return sz_out_of_memory(error);
    sz_filters_copy(player->trimmed, *filters);
    *filters = player->trimmed;
    return sz_filters_trim(player->trimmed, scene, error);
}

/* The caller holds `lock`. */
static void hand_mix(const sz_player *player, sz_path *path)
{
    sz_path_tag_mix(path, player->mix_serial);
    sz_path_set_mix(path, &player->mix, player->mix_revision);
}

/* A path with the design in it. */
static sz_status new_path(sz_player *player, const sz_path_shape *shape, sz_path **path,
                          sz_error *error)
{
    const sz_filters *filters = player->design.filters;
    pthread_mutex_lock(&player->lock);
    const sz_mix mix = player->mix;
    pthread_mutex_unlock(&player->lock);
    sz_status status = trim(player, &player->design.scene, &filters, error);
    if (status == SZ_OK)
        status = sz_path_new(shape, &mix, path, error);
    if (status != SZ_OK)
        return status;
    sz_path_tag_filters(*path, player->design.serial);
    const double start = sz_thread_time();
    sz_path_set_filters(*path, filters, player->design_revision);
    sz_path_pace_swaps(*path, sz_thread_time() - start);
    return SZ_OK;
}

static sz_status make_path(sz_player *player, const sz_snapshot *snapshot, sz_error *error)
{
    player->shape = sz_path_shape_for(&player->design.scene, player->period);
    player->shape.rate = player->rate;
    sz_path *path;
    const sz_status status = new_path(player, &player->shape, &path, error);
    if (status != SZ_OK)
        return status;
    const bool locked = sz_path_lock_memory(path);
    sz_path_set_rises(path, player->rises);
    const bool seamless = snapshot && sz_path_resume(path, snapshot);

    pthread_mutex_lock(&player->lock);
    hand_mix(player, path);
    player->path = path;
    player->state.memory_locked = locked;
    pthread_mutex_unlock(&player->lock);
    sz_gate_open(&player->gate, path, &player->shape, seamless);
    return SZ_OK;
}

/* Plays on into a path for the design's taps. False, with nothing done, if it takes more than that,
 * or if there is no room for both paths. */
static bool change_taps(sz_player *player)
{
    sz_path_shape shape = player->shape;
    shape.taps = player->design.scene.taps;
    sz_path *path;
    if (!player->path || player->design.scene.rate != shape.rate ||
        (sz_path_bytes(&shape) > spare_bytes && sz_path_bytes(&player->shape) > spare_bytes) ||
        new_path(player, &shape, &path, NULL) != SZ_OK)
        return false;
    sz_takeover *takeover = sz_takeover_new(path, player->gate.fade_frames);
    if (!takeover) {
        sz_path_free(path);
        return false;
    }
    pthread_mutex_lock(&player->lock);
    hand_mix(player, path);
    player->next_path = path;
    pthread_mutex_unlock(&player->lock);

    sz_gate_replace(&player->gate, takeover, &shape);
    player->shape = shape;
    drop_path(player);
    /* Only now, since the limit may have room for one path. */
    const bool locked = sz_path_lock_memory(path);
    pthread_mutex_lock(&player->lock);
    player->state.memory_locked = locked;
    pthread_mutex_unlock(&player->lock);
    return true;
}

/* Whether the path can play the design at the server's rate. */
static bool fits(const sz_player *player, const sz_scene *scene)
{
    return player->path && scene->taps == player->shape.taps && scene->rate == player->shape.rate &&
           player->rate == player->shape.rate;
}

/* The old path goes first, to leave room for the new one. */
static void rebuild(sz_player *player)
{
    sz_gate_shut(&player->gate);
    sz_snapshot *snapshot =
        fits(player, &player->design.scene) ? sz_path_snapshot(player->path) : NULL;
    drop_path(player);
    const bool wanted =
        player->period && player->design.filters && player->design.scene.rate == player->rate;
    sz_error problem;
    const sz_status status = wanted ? make_path(player, snapshot, &problem) : SZ_OK;
    free(snapshot);
    if (status == SZ_OK)
        return;
    sz_log(SZ_LOG_ERROR, "cannot play: %s", problem.text);
    pthread_mutex_lock(&player->lock);
    player->state.problem = problem;
    pthread_mutex_unlock(&player->lock);
}

void sz_player_set_format(sz_player *player, int period, int rate, bool paused)
{
    pthread_mutex_lock(&player->loading);
    player->period = period;
    player->rate = rate;
    if (!paused && period && fits(player, &player->design.scene) &&
        period % player->shape.period == 0 && period <= SZ_MAX_PERIOD) {
        pthread_mutex_lock(&player->lock);
        player->state.period = period;
        pthread_mutex_unlock(&player->lock);
    } else {
        rebuild(player);
    }
    pthread_mutex_unlock(&player->loading);
}

static sz_status play(sz_player *player, const sz_scene *scene, sz_filters **filters,
                      const sz_design_report *report, bool quick, uint64_t revision,
                      sz_error *error)
{
    const sz_filters *trimmed = *filters;
    const sz_status status = trim(player, scene, &trimmed, error);
    if (status != SZ_OK)
        return status;
    const bool swaps = fits(player, scene);
    const uint64_t serial = player->design.serial + 1;
    sz_timeline_offer_scene(player->gate.timeline, serial, scene, quick);
    if (swaps)
        sz_path_tag_filters(player->path, serial);
    if (swaps && sz_is_move(&player->design.scene, scene))
        sz_path_set_moved_filters(player->path, trimmed, revision);
    else if (swaps)
        sz_path_set_filters(player->path, trimmed, revision);

    pthread_mutex_lock(&player->lock);
    sz_filters *earlier = player->design.filters;
    player->design.filters = *filters;
    *filters = earlier;
    memcpy(&player->design.scene, scene, sizeof *scene);
    player->design.report = *report;
    player->design.serial = serial;
    pthread_mutex_unlock(&player->lock);
    player->design_revision = revision;
    if (swaps || change_taps(player))
        return SZ_OK;
    if (player->path)
        fade_out(player, false);
    rebuild(player);
    return SZ_OK;
}

sz_status sz_player_set_design(sz_player *player, const sz_scene *scene, sz_filters **filters,
                               const sz_design_report *report, bool quick, uint64_t revision,
                               sz_error *error)
{
    pthread_mutex_lock(&player->loading);
    const sz_status status = play(player, scene, filters, report, quick, revision, error);
    pthread_mutex_unlock(&player->loading);
    return status;
}

bool sz_player_retrim(sz_player *player, const sz_scene *scene, uint64_t revision)
{
    pthread_mutex_lock(&player->loading);
    memcpy(&player->scratch, &player->design.scene, sizeof *scene);
    memcpy(player->scratch.array.trim, scene->array.trim, sizeof scene->array.trim);
    sz_filters *same = player->design.filters;
    const bool done =
        same && memcmp(&player->scratch, scene, sizeof *scene) == 0 &&
        play(player, scene, &same, &player->design.report, false, revision, NULL) == SZ_OK;
    pthread_mutex_unlock(&player->loading);
    return done;
}

void sz_player_fade_out(sz_player *player)
{
    fade_out(player, true);
}

bool sz_player_copy_design(sz_player *player, sz_playing *copy)
{
    pthread_mutex_lock(&player->lock);
    const bool current = copy->serial == player->design.serial;
    pthread_mutex_unlock(&player->lock);
    if (current || pthread_mutex_trylock(&player->loading) != 0)
        return false;
    const bool copied = reshape(&copy->filters, player->design.filters);
    if (copied) {
        sz_filters *own = copy->filters;
        sz_filters_copy(own, player->design.filters);
        memcpy(copy, &player->design, sizeof *copy);
        copy->filters = own;
    }
    pthread_mutex_unlock(&player->loading);
    return copied;
}

void sz_player_set_mix(sz_player *player, const sz_mix *mix, uint64_t revision)
{
    pthread_mutex_lock(&player->lock);
    player->mix = *mix;
    player->mix_revision = revision;
    sz_timeline_offer_mix(player->gate.timeline, ++player->mix_serial, mix);
    if (player->path)
        hand_mix(player, player->path);
    if (player->next_path)
        hand_mix(player, player->next_path);
    pthread_mutex_unlock(&player->lock);
}

void sz_player_read(sz_player *player, sz_player_state *state)
{
    pthread_mutex_lock(&player->lock);
    read_state(player, state);
    pthread_mutex_unlock(&player->lock);
}

double sz_player_move_delay(sz_player *player, double gap_s)
{
    pthread_mutex_lock(&player->lock);
    const double delay_s = player->path ? sz_path_move_delay(player->path, &player->mix, gap_s) : 0;
    pthread_mutex_unlock(&player->lock);
    return delay_s;
}

void sz_player_report(sz_player *player, sz_design_report *report)
{
    pthread_mutex_lock(&player->lock);
    *report = player->design.report;
    pthread_mutex_unlock(&player->lock);
}
