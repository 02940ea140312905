/* The inside of an sz_path, shared by its set-up and its audio thread. */
#pragma once

#include "dsp/convolve/convolver.h"
#include "dsp/convolve/limiter.h"
#include "engine/audio/mailbox.h"
#include "engine/audio/path.h"
#include "engine/audio/rise.h"
#include "engine/audio/settling.h"

/* An sz_mix, as the audio thread wants it. */
typedef struct {
    float master, fader[SZ_MAX_INPUTS], ceiling;
    int fade_frames, move_fade_frames;
    uint64_t serial, tag;
} sz_gains;

/* What comes with a bank. */
typedef struct {
    uint64_t serial, tag;
    uint64_t edits; /* the banks so far that were no moves, whether or not they were played */
    double levels[SZ_MAX_INPUTS];
} sz_bank_facts;

struct sz_path {
    /* Fixed. */
    sz_path_shape shape;
    size_t bytes; /* of the one block that starts with this struct */
    sz_matrix matrix;
    float meter_fall; /* in one period */

    /* Handed over. */
    sz_mailbox bank_mailbox, gains_mailbox;
    sz_bank banks[SZ_SLOTS];
    sz_bank_facts bank_facts[SZ_SLOTS];
    _Atomic uint64_t edits; /* of the newest bank */
    sz_gains gains[SZ_SLOTS];
    float *bank_work;
    sz_path_tags tags; /* of the next to be set */

    /* The audio thread's. */
    sz_convolver convolver;
    sz_limiter limiter;
    int playing, leaving; /* slots of banks */
    sz_path_tags taken;
    bool skip_fade_in, has_sounded;
    int fade_frames, move_fade_frames;
    sz_ramp master, fader[SZ_MAX_INPUTS];
    sz_rise rises[SZ_MAX_INPUTS];
    /* The frames at which each input's last fade, and its last rise, will have left the filters. */
    int64_t fader_ends[SZ_MAX_INPUTS], rise_ends[SZ_MAX_INPUTS];
    sz_ramp onset;             /* the input's share after a gap */
    float held[SZ_MAX_INPUTS]; /* the last samples before it */
    float *guarded;            /* [input][period] */
    float *ramped;             /* [period] */
    int64_t frames;            /* written so far */

    /* Written by the audio thread, for anyone. */
    sz_settling filters_settling, mix_settling;
    _Atomic float input_peaks[SZ_MAX_INPUTS], output_peaks[SZ_MAX_SPEAKERS], limiter_gain;
    _Atomic uint64_t limited_frames, bad_samples;
    _Atomic unsigned rise_counts[SZ_MAX_INPUTS];
    _Atomic float rise_sizes_db[SZ_MAX_INPUTS];
};

/* Two steps of sz_path_process. The second goes from `guarded` to the limiter's input. */
void sz_path_take_bank(sz_path *path);
void sz_path_convolve(sz_path *path);
