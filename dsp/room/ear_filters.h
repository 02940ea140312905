/* Short FIR filters that stand for a plane wave's way to an ear, with a fractional delay. */
#pragma once

#include "dsp/base/cache.h"
#include "dsp/room/kernel.h"

/* They hold up to this share of their rate. */
#define SZ_EAR_FILTERS_FLAT 0.43

enum {
    SZ_MAX_EAR_TAPS = 1024
};

/* For a head whose radius sound crosses in that many samples. NULL when out of memory. */
const sz_ear_filters *sz_ear_filters_get(sz_cache *cache, double radius_samples);
size_t sz_ear_filters_bytes(double radius_samples);
