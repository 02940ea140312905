#include "engine/redesign.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/base/cpu.h"
#include "dsp/base/workers.h"
#include "dsp/design/methods/file.h"
#include "engine/audio/move.h"
#include "engine/clock.h"
#include "engine/log.h"

/* A design is given up once a newer scene has stood unchanged for this long. A drag never stands
 * still, so its designs run to their end. The patience grows with each design given up in a row,
 * so that no slower stream of changes starves the output either. */
static const double first_patience_s = 0.05, patience_growth = 4;

/* How a scene came. */
typedef struct {
    double at;
    bool moving; /* as a step of a movement */
} posting;

struct sz_redesign {
    sz_player *player;
    void (*finished)(void *context);
    void *context;
    pthread_t thread;
    bool running;

    /* The design thread's own. Others read `scene` under the lock. */
    sz_designer *designer;
    sz_workers *workers;
    sz_filters *filters;
    sz_scene scene;
    posting taken;
    bool can_follow; /* the scene has a quick design, for while listeners move */
    bool unsettled;  /* the last design was one */
    double move_ready_at;
    sz_design_report report, last_report;

    pthread_mutex_t lock;
    pthread_cond_t posted;
    sz_scene newest;
    posting posting;
    double moved_at;
    uint64_t revision;
    double rate, patience_s;
    bool waiting, stopping;
    sz_redesign_state state;

    /* Shared with a design's tasks. */
    _Atomic double cancel_at, heard_at, progress;
};

static bool is_cancelled(void *context)
{
    sz_redesign *self = context;
    const double now = sz_now();
    atomic_store_explicit(&self->heard_at, now, memory_order_relaxed);
    return now >= atomic_load(&self->cancel_at);
}

static void note_progress(void *context, double fraction)
{
    sz_redesign *self = context;
    atomic_store_explicit(&self->heard_at, sz_now(), memory_order_relaxed);
    atomic_store_explicit(&self->progress, fraction, memory_order_relaxed);
}

/* True when what is being designed is no step on the way to the newest scene. */
static bool is_obsolete(const sz_redesign *self)
{
    const sz_scene *old = &self->scene, *newest = &self->newest;
    for (int i = 0; i < newest->programme_count; i++)
        if (old->programmes[i].design.method != newest->programmes[i].design.method)
            return true;
    return old->rate != self->rate || old->room.model != newest->room.model ||
           old->taps > newest->taps;
}

static bool is_quick(const sz_redesign *self)
{
    return self->can_follow && self->taken.moving;
}

static void post(sz_redesign *self)
{
    if (self->stopping || !self->revision || self->rate == 0)
        return;
    const double now = sz_now();
    if (!self->state.busy)
        self->heard_at = now;
    const bool gives_way = self->can_follow && !self->taken.moving && self->posting.moving;
    const double patience_s = fmax(self->patience_s, is_quick(self) ? SZ_MOVEMENT_GAP_S : 0);
    self->cancel_at = gives_way || is_obsolete(self) ? now : now + patience_s;
    self->state.busy = self->waiting = true;
    pthread_cond_signal(&self->posted);
}

static sz_status design(sz_redesign *self, uint64_t revision, sz_error *error)
{
    const sz_scene *scene = &self->scene;
    if (!self->filters || self->filters->taps != scene->taps) {
        sz_filters_free(self->filters);
        self->filters = sz_filters_new(sz_scene_inputs(scene), scene->array.count, scene->taps);
        if (!self->filters)
            return sz_out_of_memory(error);
    }
    sz_job job = sz_workers_job(self->workers);
    job.context = self;
    job.cancelled = is_cancelled;
    job.progress = note_progress;
    self->unsettled |= is_quick(self);
    const sz_status status = (is_quick(self) ? sz_designer_follow : sz_designer_run)(
        self->designer, scene, &job, self->filters, &self->report, error);
    if (status != SZ_OK)
        return status;
    /* Quick filters answer for the scenes before theirs, so that only its own answer for the last.
     */
    return sz_player_set_design(self->player, scene, &self->filters, &self->report, is_quick(self),
                                revision - is_quick(self), error);
}

/* A warning is logged when it appears, and not again at each step of a drag. */
static void log_warnings(sz_redesign *self)
{
    const sz_scene *scene = &self->scene;
    for (int i = 0; i < sz_scene_inputs(scene); i++) {
        const sz_input input = sz_scene_input(scene, i);
        const char *warning = self->report.input[i].warning;
        const bool said = input.channel && !strcmp(warning, self->report.input[i - 1].warning);
        if (warning[0] && !said && !self->last_report.input[i].warning[0])
            sz_log(SZ_LOG_WARNING, "%s %s: %s",
                   sz_scene_is_zones_own(scene, input.programme) ? "zone" : "programme",
                   scene->programmes[input.programme].name, warning);
    }
    self->last_report = self->report;
}

/* One stall must not throw the predictions for long, so its weight is limited. */
static void update_mean(double *mean, double value)
{
    *mean += *mean > 0 ? (fmin(value, 3 * *mean + 0.01) - *mean) / 4 : value;
}

static void time_move(sz_redesign *self, double start, double now)
{
    update_mean(&self->state.move_s, now - self->taken.at);
    if (start - self->move_ready_at < SZ_MOVEMENT_GAP_S)
        update_mean(&self->state.move_gap_s, now - self->move_ready_at);
    self->move_ready_at = now;
}

static void serve(sz_redesign *self, uint64_t revision)
{
    sz_error error;
    const double start = sz_now();
    const bool only_trims =
        !self->unsettled && sz_player_retrim(self->player, &self->scene, revision);
    const sz_status status = only_trims ? SZ_OK : design(self, revision, &error);
    if (status == SZ_OK)
        log_warnings(self);
    else if (status != SZ_CANCELLED)
        sz_log(SZ_LOG_ERROR, "the design failed, so the filters stay as they were: %s", error.text);

    pthread_mutex_lock(&self->lock);
    sz_redesign_state *state = &self->state;
    if (status == SZ_CANCELLED) {
        state->cancelled++;
        self->patience_s *= is_obsolete(self) ? 1 : patience_growth;
    } else {
        self->patience_s = first_patience_s;
        self->unsettled &= is_quick(self);
        state->failed += status != SZ_OK;
        state->failed_revision = status == SZ_OK ? 0 : revision;
        sz_error_set(&state->error, "%s", status == SZ_OK ? "" : error.text);
    }
    if (status == SZ_OK && !only_trims) {
        state->count++;
        state->time_ms = 1000 * (sz_now() - start);
        if (self->taken.moving)
            time_move(self, start, sz_now());
    }
    state->busy = self->waiting || self->unsettled;
    self->progress = 0;
    pthread_mutex_unlock(&self->lock);
    if (status != SZ_CANCELLED)
        self->finished(self->context);
}

/* Waits under the lock. True if it was for the end of a movement that has left quick filters. */
static bool await_news(sz_redesign *self)
{
    if (!self->unsettled) {
        pthread_cond_wait(&self->posted, &self->lock);
        return false;
    }
    const double end = self->posting.at + SZ_MOVEMENT_GAP_S;
    const struct timespec until = {(time_t)end, (long)(fmod(end, 1) * 1e9)};
    return pthread_cond_clockwait(&self->posted, &self->lock, CLOCK_MONOTONIC, &until) != 0;
}

/* Waits for a scene and takes it. Returns its revision, or 0 when it is time to stop. */
static uint64_t take_newest(sz_redesign *self)
{
    pthread_mutex_lock(&self->lock);
    while (!self->waiting && !self->stopping)
        if (await_news(self) && !self->waiting) {
            self->posting.moving = false;
            self->waiting = true;
        }
    const uint64_t revision = self->stopping ? 0 : self->revision;
    memcpy(&self->scene, &self->newest, sizeof self->scene);
    self->scene.rate = self->rate;
    if (self->scene.filter_sets)
        sz_scene_set_length(&self->scene);
    self->taken = self->posting;
    self->can_follow = revision && sz_designer_can_follow(&self->scene);
    self->waiting = false;
    self->cancel_at = INFINITY;
    self->heard_at = sz_now();
    pthread_mutex_unlock(&self->lock);
    return revision;
}

static void *run(void *argument)
{
    pthread_setname_np(pthread_self(), "sz-design");
    for (uint64_t revision; (revision = take_newest(argument));)
        serve(argument, revision);
    return NULL;
}

sz_status sz_redesign_start(sz_player *player, void (*finished)(void *context), void *context,
                            sz_redesign **redesign, sz_error *error)
{
    sz_redesign *self = calloc(1, sizeof *self);
    if (!self)
        return sz_out_of_memory(error);
    self->player = player;
    self->finished = finished;
    self->context = context;
    self->patience_s = first_patience_s;
    pthread_mutex_init(&self->lock, NULL);
    pthread_cond_init(&self->posted, NULL);
    self->workers = sz_workers_new(0);
    self->designer = sz_designer_new(sz_cpu_flags());
    self->running = self->designer && pthread_create(&self->thread, NULL, run, self) == 0;
    if (!self->running) {
        sz_redesign_free(self);
        return sz_fail(error, "cannot start the design thread");
    }
    *redesign = self;
    return SZ_OK;
}

void sz_redesign_stop(sz_redesign *redesign)
{
    if (!redesign || !redesign->running)
        return;
    pthread_mutex_lock(&redesign->lock);
    redesign->stopping = true;
    redesign->cancel_at = 0;
    pthread_cond_signal(&redesign->posted);
    pthread_mutex_unlock(&redesign->lock);
    pthread_join(redesign->thread, NULL);
    redesign->running = false;
}

void sz_redesign_free(sz_redesign *redesign)
{
    if (!redesign)
        return;
    sz_redesign_stop(redesign);
    sz_designer_free(redesign->designer);
    sz_workers_free(redesign->workers);
    sz_filters_free(redesign->filters);
    pthread_cond_destroy(&redesign->posted);
    pthread_mutex_destroy(&redesign->lock);
    free(redesign);
}

static void set_scene(sz_redesign *self, const sz_scene *scene, uint64_t revision, bool tracked)
{
    pthread_mutex_lock(&self->lock);
    const double now = sz_now();
    const bool move = self->revision && sz_is_move(&self->newest, scene);
    const bool dragged = move && (self->state.busy || now - self->moved_at < SZ_MOVEMENT_GAP_S);
    self->posting = (posting){now, tracked || dragged};
    self->moved_at = move ? now : self->moved_at;
    memcpy(&self->newest, scene, sizeof *scene);
    self->revision = revision;
    post(self);
    pthread_mutex_unlock(&self->lock);
}

void sz_redesign_set_scene(sz_redesign *redesign, const sz_scene *scene, uint64_t revision)
{
    set_scene(redesign, scene, revision, false);
}

void sz_redesign_track(sz_redesign *redesign, const sz_scene *scene, uint64_t revision)
{
    set_scene(redesign, scene, revision, true);
}

void sz_redesign_set_rate(sz_redesign *redesign, double rate)
{
    pthread_mutex_lock(&redesign->lock);
    if (rate != redesign->rate) {
        redesign->rate = rate;
        redesign->posting.moving = false;
        post(redesign);
    }
    pthread_mutex_unlock(&redesign->lock);
}

void sz_redesign_read(sz_redesign *redesign, sz_redesign_state *state)
{
    pthread_mutex_lock(&redesign->lock);
    *state = redesign->state;
    state->progress = redesign->progress;
    state->unheard_s = state->busy ? sz_now() - redesign->heard_at : 0;
    pthread_mutex_unlock(&redesign->lock);
}
