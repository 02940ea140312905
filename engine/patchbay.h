/* The connections that our ports should have: those of the config and those made by hand, less
 * those removed by hand. It outlives the JACK server. One thread at a time. */
#pragma once

#include <jack/jack.h>
#include <stdbool.h>

#include "engine/patch_settings.h"

typedef struct {
    jack_client_t *client;
    bool pipewire;
    int inputs, outputs;
    jack_port_t *port[SZ_MAX_INPUTS + SZ_MAX_SPEAKERS]; /* the inputs, then the outputs */
} sz_ports;

typedef struct {
    int connections;
    int connected_outputs;
    int missing_ports; /* playback ports that the config names and that JACK lacks */
    int refused;       /* connections that the server would not make, though their ports exist */
    bool unsettled;    /* another look is needed soon, even if nothing changes */
} sz_patch_state;

typedef struct sz_patchbay sz_patchbay;

/* NULL when out of memory. */
sz_patchbay *sz_patchbay_new(const sz_patch_settings *settings, int inputs, int outputs);
void sz_patchbay_free(sz_patchbay *patchbay);

/* Learns from the graph, and with `new_ports` tries each connection that is due. Not for JACK's
 * callbacks. */
sz_patch_state sz_patchbay_tend(sz_patchbay *patchbay, const sz_ports *ports, bool new_ports);

/* The server has gone: every connection is to be made again. */
void sz_patchbay_reset(sz_patchbay *patchbay);
