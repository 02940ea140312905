/* Plays a signal through JACK and records what comes back, sample for sample in step. */
#pragma once

#include <stdbool.h>

#include "dsp/base/limits.h"
#include "dsp/measure/recorder.h"

enum {
    SZ_PORT_NAME_SIZE = 320
};

typedef struct sz_rig sz_rig;

typedef struct {
    bool broken; /* an xrun or a change of period came during it */
    int clipped; /* the input that clipped, which ended the take at once, or -1 */
    sz_recording recording;
} sz_take_result;

/* The rig waits up to `wait_seconds` for a program whose ports it needs. Close it whatever the
 * status. */
sz_status sz_rig_open(const char *client, double wait_seconds, sz_rig **rig, sz_error *error);
/* Accepts NULL. */
void sz_rig_close(sz_rig *rig);

double sz_rig_rate(const sz_rig *rig);
int sz_rig_period(const sz_rig *rig);
double sz_rig_wait_seconds(const sz_rig *rig);

/* Adds the next output or input, counted from 0, to be joined to the JACK port `peer`. An output
 * with a NULL peer stays unconnected. The caller says what the port is for. */
sz_status sz_rig_add_output(sz_rig *rig, const char *peer, sz_error *error);
sz_status sz_rig_add_input(sz_rig *rig, const char *peer, sz_error *error);

/* Connects the ports, and makes room for takes of up to `frames`. */
sz_status sz_rig_start(sz_rig *rig, int frames, sz_error *error);

/* Returns when the take is over. Fails when a connection or the server has gone, and when the
 * user interrupts, which fades the signal out. */
sz_status sz_rig_take(sz_rig *rig, const sz_take *take, sz_take_result *result, sz_error *error);
