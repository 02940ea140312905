/* Loudspeakers, a room, microphones and converters, each with the faults that a test gives it. */
#pragma once

#include <stdint.h>

#include "dsp/measure/survey.h"

enum {
    RIG_RATE = 16000,
    RIG_LATENCY = 500,
    RIG_SPEAKERS = 3,
    RIG_MICROPHONES = 3
};

/* All zeros is a sound, silent rig in free field. */
typedef struct {
    /* The measurement. */
    bool loopback;
    int repeats;                      /* 2 */
    double seconds, to_hz;            /* 0.4 and half the rate */
    double delay_error, level_offset; /* samples, and dB from -20 */
    /* The room. */
    double speaker_spacing, microphone_spacing; /* 0.2 and 0.3 */
    bool mirrored;                              /* the microphones stand round the array's axis */
    double reverberation;                       /* the first reflection over the direct sound */
    sz_point moved;                             /* the microphones */
    double woofer_hz;
    bool only_first_is_woofer;
    double second, third; /* the loudspeakers' harmonics at -20 dB */
    double noise, hum;    /* over the direct sound at -20 dB */
    bool same_noise;
    int bang_take; /* a loud noise comes during this one */
    uint64_t seed;
    /* Faults. Takes count from 1, which is the silence. */
    double ppm;
    bool loopback_shares; /* the clock and the jump */
    int jump_take;
    double jump_seconds, jump, gain_step_db;
    double clip, soft, limiter;   /* thresholds, over the first microphone's usual peak */
    double copy_gain, copy_noise; /* the first microphone also feeds the last input */
    double summed[2];             /* output 2 into loudspeaker 3, and 3 into 2 */
    bool one_speaker;             /* output 3 feeds loudspeaker 2 in place of its own */
    double last_speaker_late;     /* samples */
} rig_settings;

/* Measures every loudspeaker, after resuming from the first of `earlier` if that is not NULL. The
 * caller frees *all. */
sz_status rig_measure(const rig_settings *settings, const sz_responses *earlier, sz_responses **all,
                      sz_error *error);
