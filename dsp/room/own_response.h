/* A loudspeaker's own response: what its measured direct sound has beyond a point source's. */
#pragma once

#include "dsp/room/recorded.h"

/* It lasts as long as the room's cache. Its samples are NULL when out of memory. */
sz_recording sz_own_response(const sz_room *room, int speaker);

/* The loudspeaker's place in the microphones' frame: the array's, or else the file's. */
sz_point sz_measured_speaker(const sz_room *room, int speaker);
