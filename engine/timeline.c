#include "engine/timeline.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_EVENTS = 4096,
    MAX_SCENES = 256,
    MAX_MIXES = 16384
};

typedef struct {
    double seconds;
    sz_path_tags tags; /* 0 for no change */
    int period, input;
} event;

typedef struct offer {
    struct offer *next;
    uint64_t tag;
    bool quick;
    max_align_t value[];
} offer;

typedef struct {
    offer *first, *last;
    int count;
    offer *read; /* the reader's own */
} offers;

struct sz_timeline {
    /* The audio thread's. */
    double rate, rate_since_s;
    int64_t frames; /* at this rate */
    sz_path_tags tags;
    double silent_at[SZ_MAX_INPUTS]; /* when each input will have been zero for long enough */

    _Atomic double now;
    event events[MAX_EVENTS];
    atomic_uint written, read;
    atomic_bool overflowed;

    pthread_mutex_t lock;
    offers scenes, mixes;
};

sz_timeline *sz_timeline_new(void)
{
    sz_timeline *timeline = malloc(sizeof *timeline);
    if (timeline) {
        explicit_bzero(timeline, sizeof *timeline); /* so the audio thread takes no page fault */
        pthread_mutex_init(&timeline->lock, NULL);
    }
    return timeline;
}

static offer *pop(offers *list)
{
    offer *first = list->first;
    list->first = first->next;
    list->count--;
    return first;
}

static void clear(offers *list)
{
    while (list->first)
        free(pop(list));
    free(list->read);
}

void sz_timeline_free(sz_timeline *timeline)
{
    if (!timeline)
        return;
    clear(&timeline->scenes);
    clear(&timeline->mixes);
    pthread_mutex_destroy(&timeline->lock);
    free(timeline);
}

double sz_timeline_now(const sz_timeline *timeline)
{
    return timeline->now;
}

/* --- Offers. One that cannot be kept is missed only if it is played. --- */

static void keep(sz_timeline *timeline, offers *list, int most, offer facts, const void *value,
                 size_t size)
{
    offer *made = malloc(sizeof *made + size);
    if (!made)
        return;
    *made = facts;
    memcpy(made->value, value, size);
    pthread_mutex_lock(&timeline->lock);
    *(list->first ? &list->last->next : &list->first) = made;
    list->last = made;
    if (++list->count > most)
        free(pop(list));
    pthread_mutex_unlock(&timeline->lock);
}

void sz_timeline_offer_scene(sz_timeline *timeline, uint64_t tag, const sz_scene *scene, bool quick)
{
    if (timeline)
        keep(timeline, &timeline->scenes, MAX_SCENES, (offer){.tag = tag, .quick = quick}, scene,
             sizeof *scene);
}

void sz_timeline_offer_mix(sz_timeline *timeline, uint64_t tag, const sz_mix *mix)
{
    if (timeline)
        keep(timeline, &timeline->mixes, MAX_MIXES, (offer){.tag = tag}, mix, sizeof *mix);
}

/* --- The audio thread. --- */

static bool push(sz_timeline *timeline, event what)
{
    const unsigned written = timeline->written;
    if (written - timeline->read == MAX_EVENTS) {
        timeline->overflowed = true;
        return false;
    }
    timeline->events[written % MAX_EVENTS] = what;
    timeline->written = written + 1;
    return true;
}

static void note_onsets(sz_timeline *timeline, const sz_path_shape *shape,
                        const float *const *inputs)
{
    for (int input = 0; input < shape->inputs; input++) {
        int n = 0;
        while (n < shape->period && inputs[input][n] == 0)
            n++;
        if (n == shape->period)
            continue;
        const double seconds = timeline->now + n / shape->rate;
        if (seconds >= timeline->silent_at[input])
            push(timeline, (event){.seconds = seconds, .input = input});
        timeline->silent_at[input] = timeline->now + shape->period / shape->rate + 1;
    }
}

void sz_timeline_note_period(sz_timeline *timeline, const sz_path *path, const sz_path_shape *shape,
                             const float *const *inputs)
{
    if (!timeline)
        return;
    if (shape->rate != timeline->rate) {
        timeline->rate = shape->rate;
        timeline->rate_since_s = timeline->now;
        timeline->frames = 0;
    }
    const sz_path_tags tags = sz_path_taken(path);
    const sz_path_tags fresh = {tags.filters > timeline->tags.filters ? tags.filters : 0,
                                tags.mix > timeline->tags.mix ? tags.mix : 0};
    if ((fresh.filters || fresh.mix) &&
        push(timeline, (event){timeline->now, fresh, shape->period, -1}))
        timeline->tags = tags;
    note_onsets(timeline, shape, inputs);
    sz_timeline_note_gap(timeline, shape->period);
}

void sz_timeline_note_gap(sz_timeline *timeline, int frames)
{
    if (!timeline || timeline->rate == 0)
        return;
    timeline->frames += frames;
    timeline->now = timeline->rate_since_s + (double)timeline->frames / timeline->rate;
}

/* --- The reader. --- */

static const void *find(offers *list, uint64_t tag, bool *missed)
{
    while (list->first && list->first->tag <= tag) {
        free(list->read);
        list->read = pop(list);
    }
    const bool found = list->read && list->read->tag == tag;
    *missed |= tag && !found;
    return found ? list->read->value : NULL;
}

bool sz_timeline_next(sz_timeline *timeline, sz_moment *moment)
{
    const unsigned read = timeline->read;
    if (read == timeline->written)
        return false;
    const event next = timeline->events[read % MAX_EVENTS];
    timeline->read = read + 1;
    *moment = (sz_moment){.seconds = next.seconds,
                          .period = next.period,
                          .input = next.input,
                          .missed = atomic_exchange(&timeline->overflowed, false)};
    pthread_mutex_lock(&timeline->lock);
    moment->scene = find(&timeline->scenes, next.tags.filters, &moment->missed);
    moment->mix = find(&timeline->mixes, next.tags.mix, &moment->missed);
    moment->quick = moment->scene && timeline->scenes.read->quick;
    pthread_mutex_unlock(&timeline->lock);
    return true;
}
