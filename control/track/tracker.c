#include "control/track/tracker.h"

#include <pthread.h>
#include <stdlib.h>

#include "control/track/feed.h"
#include "engine/log.h"

struct sz_tracker {
    sz_hub *hub;
    const sz_axes *axes;
    sz_feed *feed;
    sz_wake stop;
    pthread_t thread;
    bool running;
};

static void pass_on(const sz_tracker *self, const sz_tracker_packet *packet)
{
    sz_tracker_news news = {.time = packet->time,
                            .zones = packet->zones,
                            .other_ids = packet->other_ids,
                            .problem = packet->problem.text};
    for (int zone = 0; zone < SZ_MAX_ZONES; zone++) {
        const sz_body *body = &packet->bodies[zone];
        news.samples[zone] = (sz_track_sample){
            .pose = sz_axes_to_room(self->axes, body->position, body->orientation),
            .no_height = body->no_height,
            .no_heading = body->no_orientation,
            .unseen = body->unseen,
            .numbered = body->numbered,
            .frame = body->frame};
    }
    sz_hub_track(self->hub, &news);
}

static void *run(void *argument)
{
    const sz_tracker *self = argument;
    pthread_setname_np(pthread_self(), "sz-tracker");
    for (sz_tracker_packet packet; sz_feed_next(self->feed, self->stop.fd, INFINITY, &packet);)
        pass_on(self, &packet);
    return NULL;
}

sz_status sz_tracker_start(sz_hub *hub, const sz_settings *settings, sz_tracker **tracker,
                           sz_error *error)
{
    sz_tracker *self = calloc(1, sizeof *self);
    if (!self)
        return sz_out_of_memory(error);
    self->hub = hub;
    self->axes = &settings->tracker.axes;
    sz_status status = sz_feed_open(settings, &self->feed, error);
    if (status == SZ_OK)
        status = sz_wake_open(&self->stop, error);
    self->running = status == SZ_OK && pthread_create(&self->thread, NULL, run, self) == 0;
    if (!self->running) {
        sz_tracker_stop(self);
        return status != SZ_OK ? status : sz_fail(error, "cannot start the tracker's thread");
    }
    sz_log(SZ_LOG_INFO, "waiting for %s poses on %s", sz_protocol_name(settings->tracker.protocol),
           sz_feed_name(self->feed).text);
    *tracker = self;
    return SZ_OK;
}

void sz_tracker_stop(sz_tracker *tracker)
{
    if (!tracker)
        return;
    if (tracker->running) {
        sz_wake_raise(tracker->stop);
        pthread_join(tracker->thread, NULL);
    }
    sz_wake_close(tracker->stop);
    sz_feed_close(tracker->feed);
    free(tracker);
}
