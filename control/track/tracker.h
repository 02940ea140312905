/* The daemon's thread that gives the hub a tracker's poses. */
#pragma once

#include "control/live/hub.h"

typedef struct sz_tracker sz_tracker;

/* For checked settings that name a protocol. They and the hub outlive the tracker. */
sz_status sz_tracker_start(sz_hub *hub, const sz_settings *settings, sz_tracker **tracker,
                           sz_error *error);
/* Accepts NULL. */
void sz_tracker_stop(sz_tracker *tracker);
