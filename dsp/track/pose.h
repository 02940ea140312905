/* Where a head is, and which way it faces. */
#pragma once

#include "dsp/base/maths.h"

typedef struct {
    sz_point position;
    double heading; /* degrees, anticlockwise from +x */
} sz_head_pose;

/* The same direction, from -180 to 180. */
static inline double sz_wrap_degrees(double degrees)
{
    return remainder(degrees, 360);
}
