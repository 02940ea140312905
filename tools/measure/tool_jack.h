/* The JACK client of a short-lived tool. Unlike the daemon's, it does not come back after its
 * server has gone: the patch may differ by then, and nobody would expect the sound. */
#pragma once

#include <jack/jack.h>
#include <stdbool.h>

#include "dsp/base/error.h"

typedef struct sz_tool_jack sz_tool_jack;

/* A server that was started just before answers well within this. */
#define SZ_SERVER_WAIT_SECONDS 5.0

/* From here on, Ctrl-C, Ctrl-Z, a hang-up and SIGTERM only make sz_interrupted true. Close
 * the client whatever the status. */
sz_status sz_tool_jack_open(const char *name, double wait_seconds, sz_tool_jack **jack,
                            sz_error *error);

/* Accepts NULL. False when the server has gone or hangs, or the closing does. The client then
 * stays, and whatever its callback touches must not be freed. */
bool sz_tool_jack_close(sz_tool_jack *jack);

jack_client_t *sz_tool_jack_client(const sz_tool_jack *jack);

/* Registers `stem` followed by `number`, or `stem` alone when that is 0. */
sz_status sz_tool_jack_port(sz_tool_jack *jack, const char *stem, int number, bool output,
                            jack_port_t **port, sz_error *error);

/* Starts the audio thread, on which `process` runs. */
sz_status sz_tool_jack_start(sz_tool_jack *jack, void (*process)(void *context, int frames),
                             void *context, sz_error *error);

/* Waits for sz_tool_jack_wake, but not for long. Fails once the server has gone or hangs. */
sz_status sz_tool_jack_wait(sz_tool_jack *jack, sz_error *error);

/* --- Any thread. --- */

void sz_tool_jack_wake(sz_tool_jack *jack);
/* Rises at each xrun, and whenever this client misses a period or the period changes. */
unsigned sz_tool_jack_breaks(const sz_tool_jack *jack);
bool sz_interrupted(void);
