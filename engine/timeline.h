/* What reached the sound, and when by the audio clock. The player notes each scene and mix that it
 * hands over, the audio thread notes which of them it took, and one reader puts the two together.
 * Those that were replaced before their turn are never reported. */
#pragma once

#include <stdatomic.h>

#include "engine/audio/path.h"

typedef struct sz_timeline sz_timeline;

/* NULL when out of memory. */
sz_timeline *sz_timeline_new(void);
void sz_timeline_free(sz_timeline *timeline);

/* The seconds of audio since the first filters played. It stands still while nothing runs the
 * audio thread. For any thread. */
double sz_timeline_now(const sz_timeline *timeline);

/* --- The player, before it hands them to a path under these tags. Each accepts NULL. --- */

void sz_timeline_offer_scene(sz_timeline *timeline, uint64_t tag, const sz_scene *scene,
                             bool quick);
void sz_timeline_offer_mix(sz_timeline *timeline, uint64_t tag, const sz_mix *mix);

/* --- The audio thread. Each accepts NULL. --- */

/* After each period of a path. */
void sz_timeline_note_period(sz_timeline *timeline, const sz_path *path, const sz_path_shape *shape,
                             const float *const *inputs);
/* After frames for which there was no path. */
void sz_timeline_note_gap(sz_timeline *timeline, int frames);

/* --- The reader. --- */

typedef struct {
    double seconds;
    int period;
    /* What began to fade in, or NULL. They last until the next call. */
    const sz_scene *scene;
    const sz_mix *mix;
    bool quick; /* the scene's filters are sz_designer_follow's */
    /* If not -1, that input's sound began, after a second or more of zeros. */
    int input;
    bool missed; /* something before this was not kept */
} sz_moment;

/* False when there is no more. */
bool sz_timeline_next(sz_timeline *timeline, sz_moment *moment);
