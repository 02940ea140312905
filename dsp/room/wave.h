/* One wave in free field, as a receiver gets it: at an ear, with the head's scattering. */
#pragma once

#include <complex.h>

#include "dsp/base/cache.h"
#include "dsp/room/receiver.h"

typedef struct {
    double gain, delay_s; /* at the receiver's centre, with no head there */
    sz_point source;      /* a plane wave's is far away */
    bool unscattered;     /* even an ear gets just that gain and delay */
} sz_arrival;

/* From a point source that is as strong as one loudspeaker. */
static inline sz_arrival sz_point_arrival(sz_point source, sz_point at, double speed_of_sound)
{
    const double r = sz_path_length(source, at);
    return (sz_arrival){1 / (4 * M_PI * r), r / speed_of_sound, source, false};
}

double complex sz_arrival_at(sz_arrival arrival, const sz_receiver *receiver, double speed_of_sound,
                             double hz);

/* Adds the same at k * step_hz to re[k] and im[k], for k below `bins`, to within -70 dB. False
 * means out of memory. */
bool sz_arrival_add(sz_arrival arrival, const sz_receiver *receiver, double speed_of_sound,
                    double step_hz, int bins, sz_cache *cache, double *re, double *im);

/* The most that this keeps in the cache for heads of one radius. */
size_t sz_arrival_cache_bytes(double top_ka, int bins);
