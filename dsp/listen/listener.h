/* Carries the loudspeakers' sound to the ears of one listener, who may move. They are those of a
 * head at the zone's place, whatever its shape, or else its two microphones in a measured room. */
#pragma once

#include "dsp/listen/room_player.h"
#include "dsp/room/room.h"

/* Zeroed at first. */
typedef struct {
    sz_room_player *player; /* of two microphones: the left ear and the right */
    int tail;               /* the longest that the responses may become */
    sz_point position;
    double heading;
} sz_listener;

/* `room` is the scene's. how.length is that of the longest room to come, or 0 if this one stays.
 * Free listener->player in the end. */
sz_status sz_listener_start(sz_listener *listener, const sz_scene *scene, const sz_room *room,
                            int zone, sz_room_playing how, const sz_job *job, sz_error *error);

/* True if the zone is no longer where the listener was last put. */
bool sz_listener_has_moved(const sz_listener *listener, const sz_region *region);

/* Fades to the zone's present place in the room, when the player is not changing. After a refusal
 * the old responses play on. */
sz_status sz_listener_move(sz_listener *listener, const sz_scene *scene, const sz_room *room,
                           int zone, int fade_frames, const sz_job *job, sz_error *error);
