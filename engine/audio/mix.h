/* The settings that reach the audio thread with no redesign. */
#pragma once

#include <stdbool.h>

#include "dsp/base/limits.h"

typedef struct {
    double gain_db;
    bool mute;
} sz_fader;

typedef struct {
    sz_fader master, programme[SZ_MAX_INPUTS];
    double ceiling_db;
    double fade_ms;      /* of bank swaps, gains and mutes */
    double move_fade_ms; /* of a swap for a listener's move; 0 takes fade_ms */
} sz_mix;
