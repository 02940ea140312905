/* A place where the pressure is wanted: a point, a measured microphone, or an ear of a head. */
#pragma once

#include <stdbool.h>

#include "dsp/base/maths.h"

/* Nearer than this, a point counts as this far from a loudspeaker, so that gains stay finite. */
#define SZ_MIN_DISTANCE 0.01

static inline double sz_path_length(sz_point source, sz_point receiver)
{
    return fmax(sz_distance(source, receiver), SZ_MIN_DISTANCE);
}

typedef enum {
    SZ_WHOLE_SOUND,
    SZ_DIRECT_SOUND, /* these two only where sz_room_has_parts, and the last at no ear */
    SZ_REVERBERANT_SOUND,
} sz_sound_part;

typedef struct {
    sz_point position;
    sz_point ear;   /* from the centre of its head to an ear, and otherwise zero */
    int microphone; /* from 0, or -1 */
    int part;       /* sz_sound_part */
} sz_receiver;

static inline sz_receiver sz_receiver_at(sz_point position)
{
    return (sz_receiver){.position = position, .microphone = -1};
}

static inline bool sz_is_ear(const sz_receiver *receiver)
{
    return receiver->ear.x != 0 || receiver->ear.y != 0 || receiver->ear.z != 0;
}

/* Rounded to a micrometre, so that it does not change as the head turns. */
static inline double sz_head_radius(const sz_receiver *receiver)
{
    return round(sqrt(sz_dot(receiver->ear, receiver->ear)) * 1e6) / 1e6;
}

/* Of an ear's head, or else the receiver's position. */
static inline sz_point sz_receiver_centre(const sz_receiver *receiver)
{
    return sz_subtract(receiver->position, receiver->ear);
}

/* True when both have the same transfer functions in any room. */
static inline bool sz_same_receiver(const sz_receiver *a, const sz_receiver *b)
{
    return a->microphone == b->microphone && a->part == b->part &&
           sz_same_point(a->position, b->position) && sz_same_point(a->ear, b->ear);
}
