/* The points that stand for a zone's shape. */
#pragma once

#include "dsp/room/room.h"

/* Fills in the points, as far as they fit, and returns how many the shape has: for a vast disc,
 * some number above SZ_MAX_POINTS. */
int sz_region_points(const sz_region *region, sz_role role, sz_point points[SZ_MAX_POINTS]);

/* The same for points that lie midway between those: the centres of a grid's cells, or else
 * halfway to each point's nearest neighbour. A lone point gets four round it, half a
 * grid_spacing off along x and y. The region has been checked. */
int sz_region_midpoints(const sz_region *region, sz_role role, sz_point points[SZ_MAX_POINTS]);
