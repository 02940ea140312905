/* What `soundzone verify` asks of the running daemon. */
#pragma once

#include "tools/cli/command.h"
#include "tools/measure/rig.h"

/* Waits until the daemon plays all that it has been told, and refuses one whose listeners are not
 * where the settings have them. If it cannot be asked, that is said, and *asked is false. */
sz_status sz_check_daemon(const sz_arguments *arguments, const sz_settings *settings, sz_rig *rig,
                          bool *asked, sz_error *error);
