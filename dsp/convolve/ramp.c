#include "dsp/convolve/ramp.h"

#include "dsp/base/maths.h"

static float value_at(const sz_ramp *ramp, double cosine)
{
    return (float)(ramp->to + ((double)ramp->from - ramp->to) * (1 + cosine) / 2);
}

float sz_ramp_value(const sz_ramp *ramp)
{
    return sz_ramp_moving(ramp) ? value_at(ramp, cos(M_PI * ramp->done / ramp->length)) : ramp->to;
}

void sz_ramp_aim(sz_ramp *ramp, float target, int length)
{
    if (target != ramp->to || length < sz_ramp_left(ramp))
        *ramp = (sz_ramp){sz_ramp_value(ramp), target, length, 0};
}

void sz_ramp_fill(sz_ramp *ramp, float *values, int count)
{
    int n = 0;
    if (sz_ramp_moving(ramp)) {
        const double step = M_PI / ramp->length, twice = 2 * cos(step);
        const float low = fminf(ramp->from, ramp->to), high = fmaxf(ramp->from, ramp->to);
        double before = cos(step * (ramp->done - 1)), cosine = cos(step * ramp->done);
        for (const int end = sz_min(count, ramp->length - ramp->done - 1); n < end; n++) {
            const double next = twice * cosine - before;
            before = cosine;
            cosine = next;
            const float value = value_at(ramp, cosine);
            values[n] = value < low ? low : value > high ? high : value;
        }
        ramp->done = sz_min(ramp->length, ramp->done + count);
    }
    for (const float target = ramp->to; n < count; n++)
        values[n] = target;
}
