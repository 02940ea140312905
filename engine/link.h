/* The thread that keeps the engine attached to JACK: it waits for a server, follows its period,
 * rate and graph, and comes back after losing it. No other thread calls the server. */
#pragma once

#include "engine/patch_settings.h"
#include "engine/redesign.h"
#include "engine/timing.h"
#include "engine/warnings.h"

typedef struct {
    bool connected;
    sz_error problem;     /* why not */
    double dsp_load;      /* per cent, of the whole server */
    int playback_latency; /* frames, from the outputs to the loudspeakers */
    uint64_t xruns, reconnections;
    int connections, missing_ports, refused_connections, connected_outputs;
    bool warnings[SZ_WARNING_COUNT]; /* those that hold; none without a server */
    double unheard_s;                /* since the last audio callback, when connected */
    double closing_s;                /* how long libjack has been closing the client */
} sz_link_state;

typedef struct {
    const char *scheduling; /* "fifo", "rr" or "other"; NULL with no audio thread */
    int priority;
    sz_percentiles cpu_time, wall_time; /* of the callback, since the format last changed */
} sz_audio_thread_state;

typedef struct sz_link sz_link;

/* NULL when out of resources. */
sz_link *sz_link_new(const sz_patch_settings *patch, const sz_scene *scene);
sz_status sz_link_start(sz_link *link, sz_player *player, sz_redesign *redesign, sz_error *error);
/* Leaves the server. Accepts NULL. */
void sz_link_free(sz_link *link);

/* These return at once, on any thread. */
void sz_link_latency_may_have_changed(sz_link *link);
void sz_link_read(sz_link *link, sz_link_state *state);
void sz_link_read_audio_thread(sz_link *link, sz_audio_thread_state *state);
