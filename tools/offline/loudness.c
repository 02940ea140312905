#include "tools/offline/loudness.h"

#include <ebur128.h>
#include <math.h>
#include <stdlib.h>

enum {
    BLOCK = 256
};

/* The sound is raised by 120 dB, which puts the absolute gate out of the way. */
static const float lift = 1e6F;

struct sz_loudness {
    ebur128_state *state;
};

sz_status sz_loudness_new(double rate, sz_loudness **meter, sz_error *error)
{
    *meter = calloc(1, sizeof **meter);
    if (*meter && ((*meter)->state = ebur128_init(2, lround(rate), EBUR128_MODE_I)))
        return SZ_OK;
    return sz_fail(error, "cannot measure loudness at %g Hz", rate);
}

void sz_loudness_free(sz_loudness *meter)
{
    if (meter && meter->state)
        ebur128_destroy(&meter->state);
    free(meter);
}

sz_status sz_loudness_add(sz_loudness *meter, const float *frames, size_t count, sz_error *error)
{
    for (size_t done = 0; done < count; done += BLOCK) {
        float lifted[2 * BLOCK];
        const size_t some = count - done < BLOCK ? count - done : BLOCK;
        for (size_t i = 0; i < 2 * some; i++)
            lifted[i] = lift * frames[2 * done + i];
        if (ebur128_add_frames_float(meter->state, lifted, some) != EBUR128_SUCCESS)
            return sz_out_of_memory(error);
    }
    return SZ_OK;
}

double sz_loudness_lufs(const sz_loudness *meter)
{
    double lufs = -INFINITY;
    ebur128_loudness_global(meter->state, &lufs);
    return lufs - 20 * log10((double)lift);
}
