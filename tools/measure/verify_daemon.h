/* What `soundzone verify` and `room` ask of the running daemon. */
#pragma once

#include <cJSON.h>

#include "tools/cli/command.h"
#include "tools/measure/rig.h"

/* The status of the daemon that shares this computer's JACK server, for the caller to delete
 * whatever the outcome. SZ_FAILED means that it cannot be asked. */
sz_status sz_ask_daemon(const sz_settings *settings, int port, cJSON **status, sz_error *error);

/* Waits until the daemon plays all that it has been told, and refuses one whose listeners are not
 * where the settings have them. If it cannot be asked, that is said, and *asked is false. */
sz_status sz_check_daemon(const sz_arguments *arguments, const sz_settings *settings, sz_rig *rig,
                          bool *asked, sz_error *error);
