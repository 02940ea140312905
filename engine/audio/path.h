/* The whole audio path, with no JACK in it: input guard, gains, convolver, crossfade, limiter and
 * meters, and the lock-free hand-over of filters and gains. The daemon and `render` both run it. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "dsp/base/error.h"
#include "dsp/base/filters.h"
#include "dsp/scene/scene.h"
#include "engine/audio/mix.h"

enum {
    SZ_MIN_PERIOD = 16,
    SZ_MAX_PERIOD = 8192,
};

typedef struct {
    int inputs, outputs, taps;
    int period; /* any size within the limits, a power of two or not */
    double rate;
    unsigned cpu_flags;
    unsigned right_channels; /* a bit for each input that shares a programme with the one before */
} sz_path_shape;

/* For this processor. */
sz_path_shape sz_path_shape_for(const sz_scene *scene, int period);

typedef struct {
    /* Linear peaks that fall by about 20 dB a second, so any number of readers may look. */
    float input[SZ_MAX_INPUTS], output[SZ_MAX_SPEAKERS];
    float limiter_gain;      /* the recent least; 1 when idle */
    uint64_t limited_frames; /* since the path was made */
    uint64_t bad_samples;    /* non-finite or huge input samples that were replaced */
    /* How often new filters have made a programme rise slowly, and by how much the last time. */
    unsigned rises[SZ_MAX_INPUTS];
    float rise_db[SZ_MAX_INPUTS];
} sz_meters;

/* The caller's own names for filters and mixes, by which it learns which ones were played. */
typedef struct {
    uint64_t filters, mix;
} sz_path_tags;

typedef struct sz_path sz_path;

/* --- Set-up. --- */

/* The memory that sz_path_new takes, banks included; 0 for a shape that it refuses. */
size_t sz_path_bytes(const sz_path_shape *shape);

/* The path is silent until its first filters, which fade in. Its input fades in too. */
sz_status sz_path_new(const sz_path_shape *shape, const sz_mix *mix, sz_path **made,
                      sz_error *error);
void sz_path_free(sz_path *path);

/* Locks what the audio thread touches into memory, and tells whether that was allowed. */
bool sz_path_lock_memory(sz_path *path);

/* Makes the input and the first filters start at full level, as offline work wants. Call before any
 * period. */
void sz_path_skip_fade_in(sz_path *path);

/* Gives swaps more time on a slow machine, which is judged by the processor time that setting the
 * filters took. Call before any period, and not offline, where results are to repeat. */
void sz_path_pace_swaps(sz_path *path, double setting_s);

/* Frames from input to output, beyond the filters' own delay. */
int sz_path_latency(const sz_path *path);
/* The most frames from the period that takes new filters to the start of their fade. */
int sz_path_swap_wait(const sz_path *path);
/* The seconds that a move's swap takes: its wait and its fade. */
double sz_path_move_time(const sz_path *path, const sz_mix *mix);
/* The seconds from setting a move's filters to the middle of the time for which they leave the
 * path, when moves are `gap_s` apart. */
double sz_path_move_delay(const sz_path *path, const sz_mix *mix, double gap_s);
const char *sz_path_kernel_name(const sz_path *path);

/* --- One thread for each; neither waits for the audio thread. The newest wins. Serials rise. ---
 */

/* Filters that find a fade under way wait no longer than their own fade would take. A programme
 * that they make much louder rises slowly: see rise.h. */
void sz_path_set_filters(sz_path *path, const sz_filters *filters, uint64_t serial);
/* The same on the same thread, with a move's fade time. */
void sz_path_set_moved_filters(sz_path *path, const sz_filters *filters, uint64_t serial);
/* Before the first period there is no fade. */
void sz_path_set_mix(sz_path *path, const sz_mix *mix, uint64_t serial);

/* The tag of those that the same thread sets from now on. */
void sz_path_tag_filters(sz_path *path, uint64_t tag);
void sz_path_tag_mix(sz_path *path, uint64_t tag);

/* --- The audio thread. --- */

/* Those that it took last. */
sz_path_tags sz_path_taken(const sz_path *path);

/* One period. Outputs are finite and within the ceiling whatever the inputs hold, and inputs are
 * never written. It sets flush-to-zero for itself. */
void sz_path_process(sz_path *path, const float *const *inputs, float *const *outputs);

/* Says that input has been missed, so that the next does not step from the last. */
void sz_path_bridge_gap(sz_path *path);

/* The sum of the meters' `rises`. */
unsigned sz_path_rise_count(const sz_path *path);

/* --- Any thread. --- */

/* The newest serial whose fade has wholly left the outputs; 0 before any. A programme's gain and a
 * rise have to pass through the filters. */
uint64_t sz_path_settled_filters(const sz_path *path);
uint64_t sz_path_settled_mix(const sz_path *path);
void sz_path_meters(const sz_path *path, sz_meters *meters);
