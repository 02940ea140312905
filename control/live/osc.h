/* The OSC server, which docs/osc.md describes. One thread reads the socket, passes on mutes, and
 * queues each packet. Another applies the packets in order, and replies. */
#pragma once

#include "control/live/hub.h"
#include "control/live/port.h"

/* Starts the reason in an /error that is the disk's fault, not the message's. */
#define SZ_NOT_WRITTEN "the presets are changed in memory only"

typedef struct sz_osc sz_osc;

/* The hub and the port outlive the server. */
sz_status sz_osc_start(sz_hub *hub, sz_port *port, const sz_osc_settings *settings, sz_osc **osc,
                       sz_error *error);
/* Accepts NULL. */
void sz_osc_stop(sz_osc *osc);
