/* Which JACK ports a scene's loudspeakers and microphones are on, and how loud to play. */
#pragma once

#include "tools/cli/command.h"
#include "tools/measure/rig.h"

#define SZ_CAPTURE_OPTIONS                                                                         \
    {"capture", 0, "PREFIX", "the microphones' ports, less their numbers (system:capture_)"},      \
    {                                                                                              \
        "capture-first", 0, "N", "the number of microphone 1's port (1)"                           \
    }

#define SZ_WAIT_OPTION                                                                             \
    {                                                                                              \
        "wait", 0, "SECONDS", "how long to wait for programs that are still starting (20)"         \
    }

/* Opens a rig that waits by SZ_WAIT_OPTION. Close it whatever the status. */
sz_status sz_wiring_open(const sz_arguments *arguments, const char *client, sz_rig **rig,
                         sz_error *error);

/* Refuses settings that do not say where each loudspeaker is plugged in. */
sz_status sz_wiring_check(const sz_settings *settings, sz_error *error);

/* The playback port of a loudspeaker, counted from 0, as the daemon would connect it. */
void sz_wiring_speaker_port(const sz_settings *settings, int speaker, char port[SZ_PORT_NAME_SIZE]);

/* An output for each loudspeaker, of which those that are `wanted` are connected. */
sz_status sz_wire_speakers(sz_rig *rig, const sz_settings *settings, const bool *wanted,
                           sz_error *error);

/* An input for each microphone, by SZ_CAPTURE_OPTIONS. */
sz_status sz_wire_microphones(sz_rig *rig, const sz_arguments *arguments, int count,
                              sz_error *error);

/* Reads --level into *level_db, and refuses one that would pass the ceiling on any trim. */
sz_status sz_option_level(const sz_arguments *arguments, const sz_settings *settings,
                          double *level_db, sz_error *error);

#define SZ_CALIBRATION_OPTIONS                                                                     \
    {"calibration", 0, "FILE",                                                                     \
     "recordings of a calibrator, a channel for each microphone; repeat it for several files"},    \
    {                                                                                              \
        "calibration-db", 0, "DB", "the calibrator's sound pressure level (94)"                    \
    }

/* Each microphone's pascals at full scale by SZ_CALIBRATION_OPTIONS, or 1 without them. */
sz_status sz_option_calibration(const sz_arguments *arguments, int count,
                                double pascals[SZ_MAX_MICROPHONES], sz_error *error);
