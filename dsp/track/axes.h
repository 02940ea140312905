/* From a tracker's coordinates to the room's. */
#pragma once

#include "dsp/base/error.h"
#include "dsp/track/pose.h"

typedef enum {
    SZ_UP_Z,
    SZ_UP_Y, /* the tracker's (x, y, z) is our (x, -z, y) */
} sz_up;

/* Applied in this order. Angles are in degrees, anticlockwise from above. */
typedef struct {
    int up;          /* sz_up */
    double forward;  /* the heading of a body whose orientation is zero */
    double rotation; /* about the vertical */
    sz_point origin;
} sz_axes;

typedef struct {
    double x, y, z, w;
} sz_quaternion;

/* A turn about the tracker's vertical. */
sz_quaternion sz_axes_yaw(const sz_axes *axes, double degrees);

/* `orientation` need not be of unit length. The heading is NaN if it is zero. */
sz_head_pose sz_axes_to_room(const sz_axes *axes, sz_point position, sz_quaternion orientation);

/* Sets the rotation and origin that take the tracker's `seen` points nearest to their `known`
 * places, and gives each point's remaining distance. Refuses points that cannot tell a rotation. */
sz_status sz_axes_fit(sz_axes *axes, const sz_point *seen, const sz_point *known, int count,
                      double *misses, sz_error *error);
