/* Convolves loudspeaker signals into microphone signals, for one period size. The daemon's path
 * would not do: it takes few inputs, and limits. */
#pragma once

#include "dsp/base/error.h"
#include "dsp/scene/responses.h"

typedef struct {
    int period;
    double gain;
    int streams; /* sounds that go through the same responses, and are kept apart */
    int length;  /* of the longest responses to come, or 0 if the first ones stay */
    bool live;   /* a change may start late, to spread its work over the periods */
} sz_room_playing;

typedef struct sz_room_player sz_room_player;

sz_status sz_room_player_new(const sz_responses *responses, sz_room_playing how,
                             sz_room_player **player, sz_error *error);
void sz_room_player_free(sz_room_player *player);

/* --- One thread, which may be another than the audio thread. --- */

/* True until the last responses have faded in. */
bool sz_room_player_is_changing(const sz_room_player *player);

/* When it is not changing: fades to other responses, of as many loudspeakers and microphones. */
sz_status sz_room_player_change(sz_room_player *player, const sz_responses *responses,
                                int fade_frames, sz_error *error);

/* --- The audio thread. --- */

/* Adds one period of finite sound, with no latency. `speakers` is [stream][loudspeaker], and
 * `microphones` is [stream][microphone]. */
void sz_room_player_run(sz_room_player *player, const float *const *speakers,
                        float *const *microphones);
