#include "control/web/predictor.h"

#include <semaphore.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "control/web/map_job.h"
#include "control/web/messages.h"
#include "dsp/base/memory.h"
#include "engine/clock.h"

enum {
    NICENESS = 5
};

static const double fetch_interval_s = 0.03;
/* The bars rest for four times as long as they took, within these bounds, to leave time for maps.
 */
static const double least_rest_s = 0.15, longest_rest_s = 0.5;
/* Bars that take longer than this give way to a newer design. */
static const double long_evaluation_s = 0.5;
/* While a room's filters are being designed, work of this length or more is followed by a pause
 * that is so many times as long. */
static const double least_work_s = 0.002, pause_factor = 9, longest_pause_s = 0.5;

struct sz_shared_map {
    /* Under `watching`. */
    int watchers;
    sz_view view;
    /* The thread's own. `latest` holds a map of `mapped`. */
    sz_view mapped;
    sz_map_job job;
    /* False from a change of `view` until the thread has cleared `latest`. */
    atomic_bool current;
    sz_latest latest;
};

struct sz_predictor {
    sz_hub *hub;
    pthread_t thread;
    sem_t wake;
    atomic_bool stopping;

    pthread_mutex_t watching;
    atomic_int watchers;
    atomic_bool view_changed;
    struct sz_shared_map maps[SZ_MAX_PAGES];

    pthread_mutex_t fetching; /* over these two */
    sz_playing *incoming;
    double fetched_at;
    atomic_bool has_incoming;

    /* The thread's own. */
    sz_playing *playing;
    uint64_t evaluated;
    double evaluating_since, evaluation_due;
    double resumed_at; /* after the last pause, or when none was last needed */
    bool overtaken;    /* the last evaluation was given up */
    sz_evaluation evaluation;
    bool ears_wanted; /* of the design that was evaluated */

    sz_latest design, contrast;
    sz_playing copies[2];
};

static void take_incoming(sz_predictor *predictor)
{
    if (!predictor->has_incoming)
        return;
    pthread_mutex_lock(&predictor->fetching);
    sz_playing *old = predictor->playing;
    predictor->playing = predictor->incoming;
    predictor->incoming = old;
    /* The hub is to fill it only with a design that is newer than the one just taken. */
    old->serial = predictor->playing->serial;
    predictor->has_incoming = false;
    pthread_mutex_unlock(&predictor->fetching);
}

/* Free field takes too little work to matter. */
static bool should_yield(const sz_predictor *predictor)
{
    return !predictor->stopping && !sz_room_is_free_field(&predictor->playing->scene.room) &&
           sz_hub_designing(predictor->hub);
}

/* A low priority is not enough: a design runs on every core, and all of them wait for one that
 * this thread has taken for a time slice. */
static void yield_to_design(sz_predictor *predictor)
{
    const double now = sz_now(), worked = now - predictor->resumed_at;
    if (worked < least_work_s)
        return;
    const double end = now + fmin(pause_factor * worked, longest_pause_s);
    while (should_yield(predictor) && sz_now() < end)
        sz_sleep(0.005);
    predictor->resumed_at = sz_now();
}

static bool update_map(sz_predictor *predictor, struct sz_shared_map *map)
{
    pthread_mutex_lock(&predictor->watching);
    const bool watched = map->watchers > 0, changed = !map->current;
    if (changed) {
        map->mapped = map->view;
        sz_latest_post(&map->latest, false, NULL, 0);
        map->current = true;
    }
    pthread_mutex_unlock(&predictor->watching);
    if (changed)
        sz_map_job_reset(&map->job);
    if (!watched || !predictor->playing->filters)
        return false;
    const bool unfinished = sz_map_job_work(&map->job, &map->mapped, predictor->playing,
                                            should_yield(predictor), &map->latest);
    yield_to_design(predictor);
    return unfinished;
}

static bool should_give_up(void *context)
{
    sz_predictor *predictor = context;
    yield_to_design(predictor);
    return predictor->stopping || predictor->watchers == 0 ||
           (predictor->has_incoming && sz_now() - predictor->evaluating_since > long_evaluation_s);
}

/* Returns whether it has to be called again soon. */
static bool update_contrast(sz_predictor *predictor)
{
    const sz_playing *playing = predictor->playing;
    if (predictor->watchers == 0 || !playing->filters || predictor->evaluated == playing->serial)
        return false;
    predictor->evaluating_since = sz_now();
    if (predictor->evaluating_since < predictor->evaluation_due ||
        (predictor->overtaken && should_yield(predictor)))
        return true;
    const sz_job job = {.context = predictor, .cancelled = should_give_up};
    sz_error error;
    const sz_status status =
        sz_evaluate(&playing->scene, playing->filters, NULL, &job, &predictor->evaluation, &error);
    const double now = sz_now(), took = now - predictor->evaluating_since;
    predictor->evaluation_due = now + fmin(fmax(4 * took, least_rest_s), longest_rest_s);
    predictor->overtaken = status == SZ_CANCELLED;
    if (predictor->overtaken)
        return true;
    predictor->evaluated = playing->serial;
    predictor->ears_wanted = status == SZ_OK;
    sz_latest_post_json(&predictor->contrast,
                        status == SZ_OK ? sz_message_contrast(playing, &predictor->evaluation, NULL)
                                        : sz_message_unavailable("contrast", error.text));
    return false;
}

static bool has_other_work(void *context)
{
    sz_predictor *predictor = context;
    yield_to_design(predictor);
    return predictor->stopping || predictor->watchers == 0 || predictor->has_incoming ||
           predictor->view_changed;
}

/* The ears take much longer than the bars, so they wait for a pause in the changes, and give way
 * to anything new. Returns whether it has to be called again soon. */
static bool update_ears(sz_predictor *predictor)
{
    const sz_playing *playing = predictor->playing;
    if (predictor->watchers == 0 || !predictor->ears_wanted ||
        predictor->evaluated != playing->serial)
        return false;
    if (sz_now() < predictor->evaluation_due)
        return true;
    const sz_job job = {.context = predictor, .cancelled = has_other_work};
    sz_ears_contrast ears;
    sz_error error;
    const sz_status status =
        sz_evaluate_ears(&playing->scene, playing->filters, NULL, &job, &ears, &error);
    if (status == SZ_CANCELLED)
        return true;
    for (int input = 0; status != SZ_OK && input < SZ_MAX_INPUTS; input++) {
        ears.mean_db[input] = NAN;
        ears.reason = error;
    }
    predictor->ears_wanted = false;
    sz_latest_post_json(&predictor->contrast,
                        sz_message_contrast(playing, &predictor->evaluation, &ears));
    return false;
}

static void *predict(void *argument)
{
    sz_predictor *predictor = argument;
    pthread_setname_np(pthread_self(), "sz-predict");
    setpriority(PRIO_PROCESS, gettid(), getpriority(PRIO_PROCESS, gettid()) + NICENESS);
    while (!predictor->stopping) {
        while (sem_trywait(&predictor->wake) == 0) {
        }
        take_incoming(predictor);
        predictor->view_changed = false;
        bool refining = false;
        for (int i = 0; i < SZ_MAX_PAGES && !predictor->stopping; i++)
            refining |= update_map(predictor, &predictor->maps[i]);
        const bool waiting = update_contrast(predictor) || update_ears(predictor);
        if (refining || predictor->stopping)
            continue;
        if (waiting)
            sz_sleep(0.005);
        else
            sem_wait(&predictor->wake);
        predictor->resumed_at = sz_now();
    }
    return NULL;
}

static void release(sz_predictor *predictor)
{
    for (int i = 0; i < SZ_MAX_PAGES; i++) {
        sz_map_job_reset(&predictor->maps[i].job);
        sz_latest_post(&predictor->maps[i].latest, false, NULL, 0);
    }
    sz_latest_post(&predictor->design, false, NULL, 0);
    sz_latest_post(&predictor->contrast, false, NULL, 0);
    sz_filters_free(predictor->playing->filters);
    sz_filters_free(predictor->incoming->filters);
    pthread_mutex_destroy(&predictor->watching);
    pthread_mutex_destroy(&predictor->fetching);
    sem_destroy(&predictor->wake);
    free(predictor);
}

sz_status sz_predictor_start(sz_hub *hub, sz_predictor **predictor, sz_error *error)
{
    sz_predictor *made = sz_alloc(1, sizeof *made);
    if (!made)
        return sz_out_of_memory(error);
    made->hub = hub;
    made->playing = &made->copies[0];
    made->incoming = &made->copies[1];
    sem_init(&made->wake, 0, 0);
    pthread_mutex_init(&made->watching, NULL);
    pthread_mutex_init(&made->fetching, NULL);
    const int cause = pthread_create(&made->thread, NULL, predict, made);
    if (cause) {
        release(made);
        return sz_fail(error, "cannot start a thread for the page: %s", strerror(cause));
    }
    *predictor = made;
    return SZ_OK;
}

void sz_predictor_stop(sz_predictor *predictor)
{
    if (!predictor)
        return;
    predictor->stopping = true;
    sem_post(&predictor->wake);
    pthread_join(predictor->thread, NULL);
    release(predictor);
}

/* There is a map for each page, so one is always free. */
static struct sz_shared_map *map_for(sz_predictor *predictor, const sz_view *view)
{
    struct sz_shared_map *vacant = predictor->maps;
    for (int i = SZ_MAX_PAGES - 1; i >= 0; i--) {
        struct sz_shared_map *map = &predictor->maps[i];
        if (map->watchers == 0)
            vacant = map;
        else if (!memcmp(&map->view, view, sizeof *view))
            return map;
    }
    vacant->view = *view;
    vacant->current = false;
    predictor->view_changed = true;
    return vacant;
}

void sz_predictor_watch(sz_predictor *predictor, sz_subscription *subscription, const sz_view *view)
{
    /* A map's view does not change while a page watches it. */
    if (subscription->map ? view && !memcmp(&subscription->map->view, view, sizeof *view) : !view)
        return;
    pthread_mutex_lock(&predictor->watching);
    predictor->watchers += (view != NULL) - (subscription->map != NULL);
    if (subscription->map && --subscription->map->watchers == 0)
        subscription->map->current = false;
    subscription->map = view ? map_for(predictor, view) : NULL;
    if (subscription->map)
        subscription->map->watchers++;
    subscription->seen_map = 0;
    pthread_mutex_unlock(&predictor->watching);
    sem_post(&predictor->wake);
}

static void fetch(sz_predictor *predictor)
{
    if (pthread_mutex_trylock(&predictor->fetching) != 0)
        return;
    const double now = sz_now();
    const bool fetched = now - predictor->fetched_at >= fetch_interval_s &&
                         sz_hub_playing(predictor->hub, predictor->incoming);
    if (fetched) {
        /* Bars from before a spell with no pages would pass for the present ones. */
        if (now - predictor->fetched_at > 1)
            sz_latest_post(&predictor->contrast, false, NULL, 0);
        predictor->fetched_at = now;
        predictor->has_incoming = true;
        sz_latest_post_json(&predictor->design, sz_message_design(predictor->incoming));
    }
    pthread_mutex_unlock(&predictor->fetching);
    if (fetched)
        sem_post(&predictor->wake);
}

void sz_predictor_deliver(sz_predictor *predictor, sz_subscription *subscription,
                          sz_channel *channel)
{
    if (!subscription->map)
        return;
    fetch(predictor);
    sz_latest_deliver(&predictor->design, &subscription->seen_design, channel);
    sz_latest_deliver(&predictor->contrast, &subscription->seen_contrast, channel);
    if (subscription->map->current)
        sz_latest_deliver(&subscription->map->latest, &subscription->seen_map, channel);
}
