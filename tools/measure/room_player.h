/* Convolves loudspeaker signals into microphone signals, for one period size. The daemon's path
 * would not do: it takes few inputs, keeps several banks, and limits. */
#pragma once

#include "dsp/base/error.h"
#include "dsp/scene/responses.h"

typedef struct sz_room_player sz_room_player;

sz_status sz_room_player_new(const sz_responses *responses, double gain, int period,
                             sz_room_player **player, sz_error *error);
void sz_room_player_free(sz_room_player *player);

int sz_room_player_period(const sz_room_player *player);

/* Adds one period to the microphones, with no latency. Fit for the audio thread. */
void sz_room_player_run(sz_room_player *player, const float *const *speakers,
                        float *const *microphones);
