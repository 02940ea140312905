/* Tells a remote's echoes from its own changes. OSC does not mark an echo, so this goes by what the
 * remote was sent and by how it has behaved. docs/osc.md gives the rules. One thread at a time. */
#pragma once

#include <cJSON.h>
#include <stdbool.h>

/* The record of one remote. Messages are those of packet.h, and times are in seconds. */
typedef struct sz_echoes sz_echoes;

/* NULL when out of memory. */
sz_echoes *sz_echoes_new(void);
void sz_echoes_free(sz_echoes *echoes);

void sz_echoes_note_sent(sz_echoes *echoes, const cJSON *message, double now);

/* Notes that the remote passes on what a subscription gives it: this daemon's own, or another's. */
void sz_echoes_expect(sz_echoes *echoes, bool own);

/* Notes a request, such as /sync, by which the remote has had time to echo what came before. */
void sz_echoes_note_request(sz_echoes *echoes, double now);

/* Takes note of a message from the remote, and tells whether it is an echo. `present` is every
 * current value, from sz_address_changes, or NULL once the same bundle has changed something. */
bool sz_echoes_recognise(sz_echoes *echoes, const cJSON *message, const cJSON *present, double now);
