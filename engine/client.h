/* One visit to a JACK server: the client, its ports and its callbacks. The callbacks only play
 * and take notes, and the thread that opened the client acts on the notes. */
#pragma once

#include "dsp/scene/scene.h"
#include "engine/gate.h"
#include "engine/patchbay.h"
#include "engine/timing.h"

typedef struct {
    /* Set by the owner, before the first opening. */
    sz_gate *gate;
    sz_wake wake; /* raised when a note needs acting on */
    char name[64];
    sz_input inputs[SZ_MAX_INPUTS];
    sz_ports ports; /* the owner sets the counts */

    atomic_int latency;          /* frames, as last reported */
    atomic_int playback_latency; /* frames, from the outputs to the loudspeakers */
    atomic_int ready_period;     /* the last that the owner has prepared for */
    bool abandoned;              /* by a closing for good that hung */

    /* The callbacks' notes. */
    atomic_bool lost, graph_changed, ports_added, latency_asked;
    atomic_bool paused; /* the server waits until `ready_period` is `period` */
    atomic_int period, rate;
    atomic_int audio_thread, notifying_thread; /* their kernel ids, or 0 */
    _Atomic uint64_t xruns;
    _Atomic double cycled_at;
    sz_timing cpu_time, wall_time;
} sz_client;

/* libjack prints its own complaints, several at each try to reach a server, unless told not to. */
void sz_client_silence_library(void);

/* Never starts a server. */
sz_status sz_client_open(sz_client *client, sz_error *error);
void sz_client_close(sz_client *client, bool for_good);

/* JACK2's closing deadlocks now and then, if another client comes or goes at that moment. This
 * stops the audio, and gives up after 3 s. After false, no client can be opened again, and what
 * the callbacks use must not be freed. */
bool sz_jack_close_for_good(jack_client_t *jack);

/* Call it at each wake, with the frames from input to output. */
void sz_client_report_latency(sz_client *client, int frames);
