/* For `soundzone room --follow`: listeners who go where the daemon's are. */
#pragma once

#include "control/params/settings.h"
#include "dsp/listen/listener.h"

/* Zeroed at first. */
typedef struct {
    sz_settings *settings; /* whose zones it moves */
    int port;
    const sz_job *job;
    sz_room *room;
    double rate;
    bool unheard; /* the daemon did not answer the last time */
} sz_followed;

/* Asks the daemon, and moves those of the listeners who are not still fading. It only warns of a
 * daemon that is away, and of a place at which the room can hold no head. */
sz_status sz_follow_daemon(sz_followed *followed, sz_listener *listeners, sz_error *error);
